//! Programs that pass files, arrays and channels around, and now and then go on with an old variable, forget
//! one, or get one twice from a box. A model follows what each would do if every write were in place. The
//! checker must accept exactly those in which the model sees no misuse.

use std::cell::Cell;
use std::io::{self, Cursor};
use std::rc::Rc;

use fastrand::Rng;
use graded_driver::{Compiler, File, FileMode, Host, RunOptions, Target};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Handle,
    Array,
    Channel,
}

#[derive(Clone, Copy)]
struct Resource {
    kind: Kind,
    /// The one variable that may be used, or `None` once it is closed.
    current: Option<usize>,
    /// What the next read gives.
    content: i64,
}

struct Model {
    rng: Rng,
    is_by_value: bool,
    text: String,
    /// The resource behind each variable `v0`, `v1` and so on.
    variables: Vec<usize>,
    resources: Vec<Resource>,
    numbers: Vec<i64>,
    /// The variables that came out of one box in pairs. By value, it is no misuse to use just one of a pair.
    twins: Vec<usize>,
    is_misused: bool,
}

/// Ways to hand on the variable `X` that change nothing.
const DETOURS: [&str; 6] =
    ["X", "X", "(same X)", "((\\y -> y) X)", "(let (y, ()) = (X, ()) in y)", "((\\() -> X) ())"];

impl Model {
    fn name(&mut self, resource: usize) -> String {
        self.variables.push(resource);
        self.resources[resource].current = Some(self.variables.len() - 1);
        format!("v{}", self.variables.len() - 1)
    }

    fn allocate(&mut self, kind: Kind, content: i64) -> String {
        self.resources.push(Resource { kind, current: None, content });
        self.name(self.resources.len() - 1)
    }

    fn open(&mut self) {
        let (place, message) = (self.variables.len(), self.rng.i64(1..100));
        let line = match self.rng.usize(0..16) {
            0..4 => format!(
                "let {} <- openHandle ReadMode \"a\" in\n  ",
                self.allocate(Kind::Handle, 'a' as i64)
            ),
            4..8 => format!(
                "unpack <id{place}, {}> = newFloatArray 1 in\n  ",
                self.allocate(Kind::Array, 0)
            ),
            8..11 => {
                format!("let {} = serve {message} in\n  ", self.allocate(Kind::Channel, message))
            }
            // An action opens a file each time that it is performed.
            11..14 => {
                let [a, b] = [(); 2].map(|()| self.allocate(Kind::Handle, 'a' as i64));
                format!(
                    "let [m] = [openHandle ReadMode \"a\"] in let {a} <- m in let {b} <- m in\n  "
                )
            }
            choice => {
                self.is_misused |= self.is_by_value;
                self.twins.extend([place, place + 1]);
                let (maker, [a, b]) = (
                    ["newFloatArray 1", "make ()"][choice % 2],
                    [(); 2].map(|()| self.allocate(Kind::Array, 0)),
                );
                format!(
                    "let [m] = [{maker}] in unpack <id{place}, {a}> = m in unpack <other{place}, {b}> = m in\n  "
                )
            }
        };
        self.text += &line;
    }

    fn step(&mut self, variable: usize, is_last: bool) {
        let resource = self.variables[variable];
        self.is_misused |= self.resources[resource].current.take() != Some(variable);
        let old = self.rng.choice(DETOURS).unwrap().replace('X', &format!("v{variable}"));
        let (Resource { kind, content, .. }, number) =
            (self.resources[resource], format!("n{}", self.numbers.len()));
        let line = match kind {
            Kind::Handle if is_last => format!("let () <- closeHandle {old} in\n  "),
            Kind::Array if is_last => format!("let () = deleteFloatArray {old} in\n  "),
            Kind::Array if self.rng.bool() => {
                self.resources[resource].content = self.rng.i64(1..100);
                let written = self.resources[resource].content;
                format!("let {} = writeFloatArray {old} 0 {written}.0 in\n  ", self.name(resource))
            }
            _ => {
                self.numbers.push(content);
                match kind {
                    Kind::Channel => {
                        format!("let ({number}, rest) = recv {old} in let () = close rest in\n  ")
                    }
                    Kind::Array => format!(
                        "let (x, {}) = readFloatArray {old} 0 in let {number} = truncate x in\n  ",
                        self.name(resource)
                    ),
                    Kind::Handle => {
                        self.resources[resource].content += 1;
                        format!(
                            "let ({}, x) <- readChar {old} in let {number} = ord x in\n  ",
                            self.name(resource)
                        )
                    }
                }
            }
        };
        self.text += &line;
    }

    fn live(&self) -> Vec<usize> {
        self.resources.iter().filter_map(|own| own.current).collect()
    }

    fn program(&mut self, calculus: &str) -> String {
        for _ in 0..self.rng.usize(1..12) {
            let (is_last, careless) = (self.rng.usize(0..4) == 0, self.rng.usize(0..20) == 0);
            match self.rng.choice(if careless {
                (0..self.variables.len()).collect()
            } else {
                self.live()
            }) {
                Some(variable) if self.rng.usize(0..4) > 0 => self.step(variable, is_last),
                _ => self.open(),
            }
        }
        for variable in self.live() {
            if self.rng.usize(0..30) == 0 && !self.twins.contains(&variable) {
                self.is_misused = true
            } else {
                self.step(variable, true)
            }
        }
        let sum: String = (0..self.numbers.len()).map(|place| format!("n{place} + ")).collect();
        let header = "extension Effects\nextension Sessions\nextension Uniqueness";
        let strategy = if self.is_by_value { "extension CallByValue" } else { "" };
        let helpers = "same : forall {a : Type}. a ~> a\nsame x = x
make : Unit ~> exists (id : Name). *(FloatArray id)\nmake () = newFloatArray 1
serve : Int ~> LChan (Recv Int End)\nserve n = forkLinear (\\c -> close (send c n))";
        let helpers =
            helpers.replace("~>", if calculus == "GradedModalCore" { "%1 ->" } else { "-o" });
        format!(
            "calculus {calculus}\n{header}\n{strategy}\n{helpers}\nmain : Int <IO>\nmain =\n  {}pure ({sum}0)\n",
            self.text
        )
    }
}

/// Counts the files that it opens.
struct Letters(Rc<Cell<usize>>);

impl Host for Letters {
    fn open(&mut self, _: &str, _: FileMode) -> io::Result<Box<dyn File>> {
        self.0.set(self.0.get() + 1);
        Ok(Box::new(Cursor::new(b"abcdefghijklmnopqrstuvwxyz".to_vec())))
    }
}

#[test]
fn no_accepted_program_uses_a_closed_handle_or_a_consumed_array() {
    let (mut accepted, mut rejected) = (0, 0);
    for seed in 0..crate::sample_count() / 2 {
        let (text, variables, resources, numbers, twins) = Default::default();
        let mut model = Model {
            rng: Rng::with_seed(seed),
            is_by_value: seed % 4 < 3,
            text,
            variables,
            resources,
            numbers,
            twins,
            is_misused: false,
        };
        let calculus = ["LinearPushCore", "GradedModalCore"][seed as usize / 4 % 2];
        let (source, compiler) = (model.program(calculus), Compiler::new());
        compiler.set_source("main.grd", &source);
        let errors = compiler.check("main.grd").unwrap();
        assert!(
            errors.iter().all(|own| ["linearity", "grade"].contains(&own.kind().name())),
            "{errors:?} in\n{source}"
        );
        // By name, a graded variable that is used twice is made twice, and one that is not used is not made.
        if model.is_misused && (model.is_by_value || calculus == "LinearPushCore") {
            assert!(!errors.is_empty(), "{source}");
            rejected += 1;
        } else if !model.is_misused {
            assert_eq!(errors, [], "{source}");
            for target in
                [None, Some(Target::default()), Some(Target::default().idiomatically(true))]
            {
                let (mut options, opened) = (RunOptions::default(), Rc::default());
                options.target = target;
                let run = compiler
                    .run_with("main.grd", &options, &mut Letters(Rc::clone(&opened)))
                    .unwrap();
                assert_eq!(
                    run.value,
                    Some(model.numbers.iter().sum::<i64>().to_string()),
                    "{:?} in\n{source}",
                    run.diagnostics
                );
                assert_eq!(
                    opened.get(),
                    model.resources.iter().filter(|own| own.kind == Kind::Handle).count()
                );
            }
            accepted += 1;
        }
    }
    assert!(accepted.min(rejected) > crate::sample_count() / 20, "{accepted} and {rejected}");
}
