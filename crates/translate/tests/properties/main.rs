//! The paper's theorems, on generated terms of every calculus. Each sample's seed is its number.

mod bridge;
mod extensions;
mod generate;
#[path = "../../../driver/tests/suite/gr.rs"]
mod gr;
mod idiomatic;
mod resources;
#[path = "../../../hir/tests/support/mod.rs"]
mod support;
mod surface;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use graded_grades::builtin;
use graded_hir::core::{Arms, Core, Term, TermId};
use graded_hir::print::erase::{self, Detail};
use graded_hir::semantics::equality::{Verdict, decide, same_up_to_names};
use graded_hir::semantics::eval::{self, Program, Step};
use graded_hir::{AS_DECLARED, Calculus, Family, Features, Language};
use graded_syntax::print;
use graded_translate::idiomatic::NO_KEPT_BOXES;
use graded_translate::theorems::{Outcome, Verifier};
use graded_translate::{Route, Target, Translation};

use generate::{Generator, Type, Variable};
use support::{cores, try_cores};

/// `SAMPLES=100000` makes a longer run.
fn sample_count() -> u64 {
    std::env::var("SAMPLES").map_or(1_600, |count| count.parse().unwrap())
}

/// A generator for each calculus and semiring in turn, and the linear part of its context.
fn setting(seed: u64) -> (Generator, Vec<Variable>) {
    let calculus = Calculus::ALL[seed as usize % Calculus::ALL.len()];
    let (mut language, round) = (Language::from(calculus), seed as usize / Calculus::ALL.len());
    let rings = match language.family() {
        Family::Cartesian => vec![builtin::linearity(), builtin::affine()],
        _ => {
            language
                .extensions
                .set(Features::GENERAL_UNBOX, language.has(Features::BOXES) && round % 5 == 4);
            use builtin::*;
            vec![nat(), nat_leq(), linearity(), security(), interval(), matrices(), affine()]
        }
    };
    let mut generator = Generator::new(seed, language, rings[round % rings.len()].clone());
    let mut linear = Vec::new();
    for index in 0..[0, 0, 3][round % 3] {
        let variable = (generator.name(), generator.ty(2));
        (if index == 0 && !generator.is_graded() { &mut linear } else { &mut generator.scope })
            .push(variable);
    }
    (generator, linear)
}

struct Sample {
    preamble: String,
    /// The term is the last.
    cores: Vec<Core>,
    context: String,
    text: String,
    ty: Type,
    shown_type: String,
}

static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let sample = |seed: u64| {
        let (mut generator, linear) = setting(seed);
        let term = generator.term(linear.clone(), 3);
        let (context, shown_type) = (generator.context(&linear, &term), generator.show(&term.ty));
        let (preamble, text) = (generator.preamble(), term.text);
        let cores =
            cores(&format!("{preamble}judgement main : {context} |- {text} : {shown_type}"));
        Sample { preamble, cores, context, text, ty: term.ty, shown_type }
    };
    (0..sample_count()).map(sample).collect()
});

impl Sample {
    fn core(&self) -> &Core {
        self.cores.last().unwrap()
    }

    fn steps(&self) -> Vec<Step> {
        let mut steps: Vec<Step> = Vec::new();
        loop {
            let current = steps.last().map_or(self.core(), |step| &step.result);
            let next = eval::step(current, &self.cores).unwrap();
            let Some(next) = next else { return steps };
            steps.push(next);
        }
    }

    fn routes(&self) -> Vec<Route> {
        let language = self.core().language;
        let direct = Translation::ALL.iter().filter(|step| step.from == language.calculus);
        let targets = direct.flat_map(|step| {
            [false, true].map(|keep| Target::to(step.to).preserving_linearity(keep))
        });
        let mut routes: Vec<Route> =
            targets.filter_map(|target| Route::find(language, target).ok()).collect();
        routes.dedup();
        routes.into_iter().chain(Route::round_trip(language)).collect()
    }

    fn translated(&self, route: &Route, cores: &[Core]) -> Vec<Core> {
        let translate = |core: &Core| {
            route
                .core(core, NO_KEPT_BOXES)
                .unwrap_or_else(|error| panic!("{error:?} along {route:?} in {self}"))
        };
        cores.iter().map(translate).collect()
    }
}

impl std::fmt::Display for Sample {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            out,
            "\n{}judgement main : {} |- {} : {}",
            self.preamble, self.context, self.text, self.shown_type
        )
    }
}

/// Run with `--nocapture` to see the rates.
#[test]
fn the_generator_makes_redexes_cases_and_pushes() {
    let mut rules: BTreeMap<&str, usize> = BTreeMap::new();
    SAMPLES
        .iter()
        .flat_map(Sample::steps)
        .for_each(|step| *rules.entry(step.rule.name()).or_default() += 1);
    let rate = |feature: Features, test: &dyn Fn(&Sample) -> bool| {
        let able: Vec<&Sample> =
            SAMPLES.iter().filter(|own| own.core().language.has(feature)).collect();
        100 * able.iter().filter(|own| test(own)).count() / able.len()
    };
    let has = |sample: &Sample, test: fn(&Term) -> bool| sample.core().terms.values().any(test);
    let redexes = rate(Features::empty(), &|sample| !sample.steps().is_empty());
    let cases = rate(Features::DATA, &|sample| {
        has(sample, |term| matches!(term.as_eliminator(), Some((_, _, Arms::Sum(_)))))
    });
    let pushes = rate(Features::PUSH, &|sample| has(sample, |term| matches!(term, Term::Push(..))));
    println!(
        "{redexes}% take a step; of those that can, {cases}% have a case and {pushes}% a push; steps: {rules:?}"
    );
    assert!(redexes > 60 && cases > 20 && pushes > 20);
    assert!(rules.len() == 12 && rules.values().all(|count| *count >= 3), "{rules:?}");
}

#[test]
fn progress_a_closed_term_steps_to_a_value() {
    for sample in SAMPLES.iter().filter(|sample| sample.context.is_empty()) {
        let last = sample.steps().pop().map_or(sample.core().clone(), |step| step.result);
        let root = &last.terms[last.root];
        let is_value =
            root.head().is_some() || matches!(root, Term::Lambda(..) | Term::TypeLambda(..));
        assert!(is_value, "stuck at {} in {sample}", erase::show(&last));
    }
}

#[test]
fn preservation_each_step_keeps_the_type() {
    for sample in SAMPLES.iter() {
        for step in sample.steps() {
            let judgement = print::item(&erase::body(&step.result, Detail::Everything));
            cores(&format!("{}{judgement}", sample.preamble));
        }
    }
}

#[test]
fn substitution_scales_the_context_of_the_argument() {
    for seed in 0..sample_count() {
        let (mut generator, linear) = setting(seed);
        let (redex, substituted) = generator.substitution(linear.clone(), 2);
        let (context, ty) = (generator.context(&linear, &redex), generator.show(&redex.ty));
        cores(&format!("{}judgement j : {context} |- {substituted} : {ty}", generator.preamble()));
    }
}

#[test]
fn printing_then_parsing_gives_the_same_term() {
    for sample in SAMPLES.iter() {
        let printed = print::item(&erase::checkable_body(sample.core(), AS_DECLARED).unwrap().tree);
        let again = cores(&format!("{}{printed}", sample.preamble)).pop().unwrap();
        assert!(same_up_to_names(sample.core(), &again), "{printed} from {sample}");
        assert_eq!(sample.core().signature, again.signature);
    }
}

/// Small steps to weak head normal form, and again inside each constructor.
fn value_by_steps(mut core: Core, cores: Program) -> Core {
    while let Some(next) = eval::step(&core, cores).unwrap() {
        core = next.result;
    }
    let node = core.terms[core.root].clone();
    if node.head().is_some() {
        let whole = core.clone();
        let node = node.map_children(|_, root| {
            let part = value_by_steps(Core { root, ..whole.clone() }, cores);
            graft(&mut core, &part)
        });
        core.root = core.add(node);
    }
    core
}

/// Copies the term of `part` into `core`, which has the same context.
fn graft(core: &mut Core, part: &Core) -> TermId {
    let terms = core.terms.len() as u32;
    let context = core.signature.context.len();
    let locals: Vec<_> = part
        .locals
        .iter()
        .enumerate()
        .map(
            |(index, (id, local))| {
                if index < context { id } else { core.locals.alloc(local.clone()) }
            },
        )
        .collect();
    let moved = |term: TermId| TermId::from_raw((term.into_raw().into_u32() + terms).into());
    for term in part.terms.values() {
        core.add(
            term.map_children(|_, child| moved(child))
                .map_locals(|local| locals[graded_hir::core::position(local)]),
        );
    }
    moved(part.root)
}

#[test]
fn the_machine_agrees_with_the_small_steps_and_never_overdraws() {
    for sample in SAMPLES.iter() {
        let expected = value_by_steps(sample.core().clone(), &sample.cores);
        let shared = eval::evaluate(sample.core(), &sample.cores, 100_000).unwrap();
        let (by_name, accounts) = eval::audit(sample.core(), &sample.cores, 100_000).unwrap();
        for value in [shared, by_name] {
            assert!(
                same_up_to_names(&value, &expected),
                "{} is not {} in {sample}",
                erase::show(&value),
                erase::show(&expected)
            );
        }
        assert!(accounts.iter().all(|account| !account.is_overdrawn), "{accounts:?} in {sample}");
    }
}

fn assert_all_nine(numbers: impl IntoIterator<Item = u8>) {
    let numbers: std::collections::BTreeSet<u8> = numbers.into_iter().collect();
    assert!(numbers.into_iter().eq(1..=9));
}

#[test]
fn translations_preserve_types_and_their_text_checks() {
    let mut numbers = Vec::new();
    for sample in SAMPLES.iter() {
        for route in sample.routes() {
            for core in sample.translated(&route, &sample.cores) {
                assert!(
                    erase::checkable_body(&core, AS_DECLARED).is_some(),
                    "along {route:?} in {sample}"
                );
            }
            numbers.push(route.translations[0].number);
        }
    }
    assert_all_nine(numbers);
}

#[test]
fn translations_preserve_steps() {
    let mut numbers = Vec::new();
    for sample in SAMPLES.iter() {
        for route in sample.routes() {
            let targets = sample.translated(&route, &sample.cores);
            let verifier = Verifier { route: &route, source: &sample.cores, target: &targets };
            let (finding, steps) = verifier.steps(sample.core(), 1_000, |_| {});
            assert_eq!(
                finding.outcome,
                Outcome::Held,
                "{} along {route:?} in {sample}",
                finding.detail
            );
            numbers.extend((steps > 0).then_some(route.translations[0].number));
        }
    }
    assert_all_nine(numbers);
}

/// Terms that the laws make equal to the sample.
fn equal_terms(sample: &Sample) -> Vec<String> {
    let t = format!("({} : {})", sample.text, sample.shown_type);
    let expanded = match &sample.ty {
        Type::K | Type::Int | Type::Option(_) => t.clone(),
        Type::Unit => format!("let () = {t} in ()"),
        Type::Identity => format!("/\\e -> {t} @e"),
        Type::Function(..) => format!("\\e -> {t} e"),
        Type::Boxed(..) if sample.core().language.family() == Family::Cartesian => t.clone(),
        Type::Boxed(..) => format!("let [e] = {t} in [e]"),
        Type::Pair(..) => format!("let (e, f) = {t} in (e, f)"),
        Type::Sum(..) => format!("case {t} of {{ inj1 e -> inj1 e; inj2 f -> inj2 f }}"),
    };
    let reduct = sample.steps().pop().map(|step| {
        let judgement = print::item(&erase::body(&step.result, Detail::Everything));
        let tree = graded_syntax::parse_item(&judgement, Default::default()).unwrap();
        let graded_syntax::ast::Item::Judgement { term, .. } = tree.item else { unreachable!() };
        print::term(&tree.nodes, term, false)
    });
    [expanded].into_iter().chain(reduct).collect()
}

#[test]
fn translations_preserve_equations() {
    let (mut numbers, mut outcomes) = (Vec::new(), BTreeMap::<Outcome, usize>::new());
    for sample in SAMPLES.iter() {
        for other in equal_terms(sample) {
            let Sample { preamble, context, text, shown_type, .. } = sample;
            let equation =
                format!("{preamble}equation e : {context} |- {text} === {other} : {shown_type}");
            let verdict = |cores: &Vec<Core>| {
                let own = cores.last().unwrap();
                decide([(own, own.root), (own, own.equals.unwrap())], cores)
            };
            let cores = cores(&equation);
            let laws = match verdict(&cores) {
                Verdict::Proved(laws) => laws,
                Verdict::Undecided(_) => {
                    *outcomes.entry(Outcome::NotDecided).or_default() += 1;
                    continue;
                }
                Verdict::Refuted(_) => panic!("refuted:\n{equation}"),
            };
            for route in sample.routes() {
                let finding =
                    route.judge_equation(laws, &verdict(&sample.translated(&route, &cores)));
                assert_ne!(
                    finding.outcome,
                    Outcome::Counterexample,
                    "{} along {route:?} in\n{equation}",
                    finding.detail
                );
                *outcomes.entry(finding.outcome).or_default() += 1;
                numbers.extend(
                    (finding.outcome == Outcome::Held).then_some(route.translations[0].number),
                );
            }
        }
    }
    println!("{outcomes:?}");
    assert!(
        outcomes.get(&Outcome::NotDecided).unwrap_or(&0) * 50 < outcomes[&Outcome::Held],
        "{outcomes:?}"
    );
    assert_all_nine(numbers);
}

/// What an observer with `Lo` clearance sees of a value.
fn public_part(core: &Core, term: TermId, ty: &Type) -> String {
    match (&core.terms[term], ty) {
        (Term::Promote(inner, _), Type::Boxed(ty, grade))
            if *grade == builtin::security().one() =>
        {
            public_part(core, *inner, ty)
        }
        (Term::Pair(x, y), Type::Pair(a, b)) => {
            format!("({}, {})", public_part(core, *x, a), public_part(core, *y, b))
        }
        (Term::Inject(side, inner, _), Type::Sum(a, b)) => {
            format!("{} {}", side.keyword(), public_part(core, *inner, side.pick(a, b)))
        }
        (Term::Constant(constant), _) => constant.to_string(),
        (Term::Construct(option), Type::Option(ty)) => option
            .fields
            .iter()
            .map(|field| public_part(core, *field, ty))
            .fold("option".to_owned(), |a, b| a + &b),
        _ => "_".to_owned(),
    }
}

#[test]
fn a_secret_input_never_changes_a_public_result() {
    let (mut accepted, mut leaks_caught) = (0, 0);
    for seed in 0..sample_count() {
        let calculus = [Calculus::LinearCore, Calculus::LinearPushCore, Calculus::GradedModalCore]
            [seed as usize % 3];
        let mut generator = Generator::new(seed, calculus.into(), builtin::security());
        generator
            .scope
            .push(("secret".to_owned(), Type::Sum(Type::Unit.into(), Type::Unit.into())));
        let term = generator.term(vec![], 3);
        let (preamble, text, ty) = (generator.preamble(), &term.text, generator.show(&term.ty));
        let with = |input: &str, level: &str| {
            try_cores(&format!(
                "{preamble}main : {ty}\nmain = let [secret] = ([{input} ()] : (Unit + Unit) [{level}]) in {text}"
            ))
        };
        let [first, second] = ["inj1", "inj2"].map(|input| {
            let cores = with(input, "Lo").unwrap();
            let value = eval::evaluate(cores.last().unwrap(), &cores, 100_000).unwrap();
            public_part(&value, value.root, &term.ty)
        });
        if with("inj1", "Hi").is_ok() {
            assert_eq!(first, second, "in\n{preamble}{text} : {ty}");
            accepted += usize::from(text.contains("secret"));
        } else {
            leaks_caught += usize::from(first != second);
        }
    }
    assert!(
        accepted > 100 && leaks_caught > 100,
        "{accepted} used the secret safely, {leaks_caught} leaked it"
    );
}
