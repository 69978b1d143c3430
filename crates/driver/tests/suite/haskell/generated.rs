//! Random definitions that are well typed but for their multiplicities. Most are built to be linear, and some then
//! have a variable dropped, copied or misplaced. They keep to the rules that GHC 9.0 shares with later versions, so
//! no linear variable is bound by a `let` or matched by a `case`, and a record pattern names all its fields.

use std::collections::BTreeSet;
use std::process::Command;

use fastrand::Rng;

use crate::command_line::Project;

const START: &str = r"{-# LANGUAGE BangPatterns, GADTs, LambdaCase, LinearTypes #-}
module Generated where
data T = Z | S T | P T T | R { left :: T, right :: T }
data U where { U :: T -> U }
data M where { M :: T %1 -> T -> M }
newtype N = N T
infixl 1 &
(&) :: a %1 -> (a %1 -> b) %1 -> b
x & f = f x
one :: T %1 -> T
one x = x
many :: T -> T
many x = x
half :: T %1 -> T -> T
half x _ = x
once :: (T %1 -> T) %1 -> T %1 -> T
once f x = f x
often :: (T %1 -> T) -> T %1 -> T
often f x = f (f x)
through :: (T %m -> T) -> T %m -> T
through f x = f x
flatten :: [T] %1 -> T
flatten [] = Z
flatten (x : xs) = P x (flatten xs)
class C a where { to :: a %1 -> T; test :: a -> Bool }
instance C T where { to x = x; test _ = True }
";

struct Generator {
    rng: Rng,
    count: usize,
    /// The unrestricted variables in scope.
    free: Vec<String>,
}

impl Generator {
    fn slips(&mut self) -> bool {
        self.rng.u8(..40) == 0
    }

    fn name(&mut self) -> String {
        self.count += 1;
        format!("x{}", self.count)
    }

    /// A pattern for a `T`. Its variables are added to `bound`.
    fn pattern(&mut self, bound: &mut Vec<String>) -> String {
        let name = self.name();
        match self.rng.u8(..40) {
            0 => "_".to_owned(),
            1 => format!("(~(S {}))", self.pattern(bound)),
            2 => format!("{name}@(S {})", self.pattern(bound)),
            3..6 => format!("(S {})", self.pattern(bound)),
            6..9 => format!("(P {} {})", self.pattern(bound), self.pattern(bound)),
            9..11 => {
                format!("(R {{ right = {}, left = {} }})", self.pattern(bound), self.pattern(bound))
            }
            11 => format!("(R {{ left = {}, right = _ }})", self.pattern(bound)),
            12 => "Z".to_owned(),
            choice => {
                bound.push(name.clone());
                if choice < 15 { format!("(!{name})") } else { name }
            }
        }
    }

    /// `pattern -> term`, with `sign` for the arrow.
    fn arm(&mut self, sign: &str, linear: &[String], depth: u32) -> String {
        let mut linear = linear.to_vec();
        format!("{} {sign} {}", self.pattern(&mut linear), self.term(&linear, depth))
    }

    fn with_free(&mut self, name: &str, linear: &[String], depth: u32) -> String {
        self.free.push(name.to_owned());
        let term = self.term(linear, depth);
        self.free.pop();
        term
    }

    /// An atom of type `T` that uses each of `linear` once, unless it slips.
    fn term(&mut self, linear: &[String], depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            let start = self.rng.choice(&self.free).cloned().unwrap_or("Z".to_owned());
            return linear.iter().fold(start, |all, own| format!("(P {all} {own})"));
        };
        let (mut first, second): (Vec<String>, Vec<String>) =
            linear.iter().cloned().partition(|_| self.rng.bool());
        // Only these may stand where a use is unrestricted.
        let unrestricted = if self.slips() { second.clone() } else { Vec::new() };
        let rest = if unrestricted.is_empty() { linear } else { &first.clone() };
        if self.slips() {
            if self.rng.bool() { first.extend(second.first().cloned()) } else { _ = first.pop() }
        }
        let name = self.name();
        let term = match self.rng.u8(..19) {
            0 => format!("one {}", self.term(linear, depth)),
            1 => format!("P {} {}", self.term(&first, depth), self.term(&second, depth)),
            2 => format!("half {} {}", self.term(rest, depth), self.term(&unrestricted, depth)),
            3 => format!("{} `P` many {}", self.term(rest, depth), self.term(&unrestricted, depth)),
            4 => {
                format!("once (\\ {}) {}", self.arm("->", &first, depth), self.term(&second, depth))
            }
            5 => format!(
                "often (\\ {}) {}",
                self.arm("->", &unrestricted, depth),
                self.term(rest, depth)
            ),
            6 => format!(
                "through {} {}",
                if self.slips() { "many" } else { "one" },
                self.term(linear, depth)
            ),
            7 => format!(
                "{} & \\case {{ Z -> {}; {} }}",
                self.term(&first, depth),
                self.term(&second, depth),
                self.arm("->", &second, depth)
            ),
            8 => format!(
                "U {} & \\(U {name}) -> {}",
                self.term(&unrestricted, depth),
                self.with_free(&name, rest, depth)
            ),
            9 => {
                let (inner, own) = (
                    self.name(),
                    format!("M {} {}", self.term(rest, depth), self.term(&unrestricted, depth)),
                );
                format!(
                    "{own} & \\(M {inner} {name}) -> {}",
                    self.with_free(&name, std::slice::from_ref(&inner), depth)
                )
            }
            10 => format!("flatten [{}, {}]", self.term(&first, depth), self.term(&second, depth)),
            11 => format!(
                "({}, Z) & \\(y{name}, {name}) -> P y{name} {}",
                self.term(&first, depth),
                self.term(&[&second[..], std::slice::from_ref(&name)].concat(), depth)
            ),
            12 => format!(
                "if test {} then {} else {}",
                self.term(&[], 0),
                self.term(linear, depth),
                self.term(rest, depth)
            ),
            13 => format!(
                "let {{ {name} = {} }} in {}",
                self.term(&[], depth),
                self.term(linear, depth)
            ),
            14 => format!(
                "R {{ right = {}, left = {} }}",
                self.term(&first, depth),
                self.term(&second, depth)
            ),
            15 => format!("to $ {}", self.term(linear, depth)),
            16 => format!(
                "N {} & \\(N {name}) -> {}",
                self.term(&first, depth),
                self.term(&[&second[..], std::slice::from_ref(&name)].concat(), depth)
            ),
            17 => {
                format!("P {} (left {})", self.term(rest, depth), self.term(&unrestricted, depth))
            }
            _ => format!("({} `P`) {}", self.term(&first, depth), self.term(&second, depth)),
        };
        format!("({term})")
    }
}

/// A module with each definition on one line, after its signature.
fn module(seed: u64, count: usize) -> String {
    let mut generator =
        Generator { rng: Rng::with_seed(seed), count: 0, free: vec!["u".to_owned()] };
    let definitions = (0..count).map(|place| {
        let (mut linear, depth) = (Vec::new(), generator.rng.u32(1..=3));
        let first = generator.pattern(&mut linear);
        format!(
            "f{place} :: T -> T %1 -> T %1 -> T\nf{place} u {first} {}\n",
            generator.arm("=", &linear, depth)
        )
    });
    START.to_owned() + &String::from_iter(definitions)
}

fn rejected_lines(project: &Project) -> BTreeSet<usize> {
    let errors = project
        .run("check Generated.hs --format json")
        .objects()
        .into_iter()
        .filter(|own| own["severity"] == "error");
    errors
        .inspect(|own| {
            assert!(["linearity", "grade"].contains(&own["kind"].as_str().unwrap()), "{own}")
        })
        .map(|own| own["line"].as_u64().unwrap() as usize)
        .collect()
}

#[test]
fn a_generated_definition_is_accepted_by_the_kernel_or_rejected_for_linearity() {
    let rejected = rejected_lines(&Project::new(&[("Generated.hs", &module(0, 500))]));
    assert!((100..400).contains(&rejected.len()), "{}", rejected.len());
}

#[test]
#[ignore = "needs ghc"]
fn generated_definitions_get_the_verdict_of_ghc() {
    let (mut rejected, count) = (0, 1_000);
    for seed in 1..=3 {
        let text = module(seed, count);
        let project = Project::new(&[("Generated.hs", &text)]);
        let ghc = Command::new("ghc")
            .args(["-fno-code", "-w", "Generated.hs"])
            .current_dir(project.0.path())
            .output()
            .unwrap();
        let theirs = String::from_utf8(ghc.stderr).unwrap();
        let theirs =
            BTreeSet::from_iter(theirs.lines().filter_map(|own| {
                own.strip_prefix("Generated.hs:")?.split(':').next()?.parse().ok()
            }));
        let ours = rejected_lines(&project);
        let differing = Vec::from_iter(
            ours.symmetric_difference(&theirs)
                .map(|line| (ours.contains(line), text.lines().nth(line - 1).unwrap())),
        );
        assert!(
            differing.is_empty(),
            "{} differ; whether we reject the shortest: {:?}",
            differing.len(),
            differing.iter().min_by_key(|own| own.1.len())
        );
        rejected += ours.len();
    }
    println!("{rejected} of {} are rejected by both", 3 * count);
}
