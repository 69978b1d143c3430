//! Checks on each definition of a file that the translations preserve types, reduction steps and
//! equations.

use graded_hir::core::Core;
use graded_hir::print::erase;
use graded_hir::{GlobalName, Language};
use graded_syntax::Code;
use graded_translate::Route;
use graded_translate::theorems::values::{Subject, compare_values};
use graded_translate::theorems::{self, Matched, Verifier};

use super::planning::plan;
use super::{build, check, read_back};
use crate::db::{Database, Db, SourceFile};
use crate::queries::{self, Bodies, Definition, items};
use crate::{Calculus, Diagnostic, Outcome, Step, Target};

const FUEL: u64 = 1_000;
/// Comparing values uses the environment machine, which is far faster than stepping by
/// substitution.
const VALUE_FUEL: u64 = 1_000_000;

/// What to verify.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// Only the route to this target. With none, every route and the round trip.
    pub target: Option<Target>,
    /// The most steps of each definition to follow: 1,000 by default, or a million where values
    /// are compared.
    pub fuel: Option<u64>,
    /// Whether to keep the steps, in [`Finding::trace`].
    pub trace: bool,
}

/// The result of verifying a source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// The source's errors and warnings. If there is an error, nothing is verified.
    pub diagnostics: Vec<Diagnostic>,
    /// By route, and within one in the order of the source.
    pub findings: Vec<Finding>,
}

/// What a translation should preserve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Property {
    /// The kernel accepts the translation, and `check` accepts its text.
    Types,
    /// The translation matches each step of the source.
    Steps,
    /// The translation of an equation holds.
    Equation,
    /// An idiomatic translation evaluates to the same value as its source. Checked instead of
    /// `Steps`.
    Values,
}

impl Property {
    /// Its name in tables and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Property::Types => "types",
            Property::Steps => "steps",
            Property::Equation => "equation",
            Property::Values => "values",
        }
    }
}

/// One property of one item along one route.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The route, as in `GradedBase -> LinearBase (1)`.
    pub route: String,
    /// The item's name.
    pub item: String,
    /// What was checked.
    pub property: Property,
    /// What came of it.
    pub outcome: Outcome,
    /// Why, unless it held.
    pub detail: String,
    /// How many steps of the source were matched.
    pub steps: u64,
    /// Each step of the source with the steps of the target that match it. Where the theorem
    /// compares by equality, the target has one step, named `betaEta`.
    pub trace: Vec<(Step, Vec<Step>)>,
}

pub(crate) fn verify(db: &Database, file: SourceFile, options: &VerifyOptions) -> Verification {
    let outline = &items(db, file).outline;
    let (route, notice) = options.target.map(|target| plan(outline, target)).unwrap_or_default();
    let routes = if options.target.is_some() {
        route.into_iter().collect()
    } else {
        outline.language.map(every_route).unwrap_or_default()
    };
    let diagnostics = check::check_program(db, file, notice);
    let mut findings = Vec::new();
    if let Some(language) =
        outline.language.filter(|_| !diagnostics.iter().any(Diagnostic::is_error))
    {
        for route in &routes {
            let name = route.describe(language);
            let found =
                db.for_definitions(file, |db, own| of_definition(db, own, route, &name, options));
            let mut found: Vec<Finding> = found.into_iter().flatten().collect();
            check_text(db, file, route, &name, &mut found);
            findings.extend(found);
        }
    }
    Verification { diagnostics, findings }
}

/// Reads back the bundled text of a route. An error in it overrides a `Types` finding that held for
/// its item.
fn check_text(
    db: &Database,
    file: SourceFile,
    route: &Route,
    name: &str,
    findings: &mut Vec<Finding>,
) {
    let built = build::bundle_along(db, file, Some(route.clone()), None);
    let (outcome, read) = match &built.output {
        Some(text) => {
            (Outcome::Counterexample, read_back::native(file.workspace(db).registry(db), text))
        }
        None => (
            Outcome::NotDecided,
            Ok(built.diagnostics.into_iter().filter(Diagnostic::is_error).collect()),
        ),
    };
    let errors = match read {
        Ok(errors) => errors
            .iter()
            .map(|own| (own.item().map(str::to_owned), own.message().to_owned()))
            .collect(),
        Err(failure) => vec![(None, failure.to_string())],
    };
    for (item, message) in errors {
        let (item, property) = (item.unwrap_or_default(), Property::Types);
        let detail = match outcome {
            Outcome::Counterexample => format!("its text does not check: {message}"),
            _ => format!("it has no text: {message}"),
        };
        let finding = Finding {
            route: name.to_owned(),
            item,
            property,
            outcome,
            detail,
            steps: 0,
            trace: Vec::new(),
        };
        match findings.iter_mut().find(|own| own.item == finding.item && own.property == property) {
            Some(known) if known.outcome == Outcome::Held => *known = finding,
            Some(_) => {}
            None => findings.push(finding),
        }
    }
}

/// One route for each distinct sequence of translations from `source`, including the round trip.
fn every_route(source: Language) -> Vec<Route> {
    let targets = Calculus::ALL.iter().map(|calculus| Target::to(*calculus));
    let targets = [Target::default()].into_iter().chain(targets);
    let targets = targets.flat_map(|target| [target, target.preserving_linearity(true)]);
    let mut routes: Vec<Route> = Vec::new();
    for route in targets
        .filter_map(|target| Route::find(source, target).ok())
        .chain(Route::round_trip(source))
    {
        let is_new = !route.translations.is_empty()
            && routes.iter().all(|own| own.translations != route.translations);
        if is_new || routes.is_empty() {
            routes.push(route);
        }
    }
    routes
}

fn of_definition(
    db: &dyn Db,
    definition: Definition<'_>,
    route: &Route,
    name: &str,
    options: &VerifyOptions,
) -> Vec<Finding> {
    let finding = |property: Property, theorems::Finding { outcome, detail }: theorems::Finding| {
        let (route, item) = (name.to_owned(), definition.name(db).to_string());
        Finding { route, item, property, outcome, detail, steps: 0, trace: Vec::new() }
    };
    let source = definition.core(db);
    let (source, translated) =
        match (&source, queries::translated_core(db, definition, route.clone())) {
            (Some(source), Some(Ok(translated))) => (&**source, translated),
            (_, Some(Err(error))) => {
                let outcome = if error.code == Code::Internal {
                    Outcome::Counterexample
                } else {
                    Outcome::NotDecided
                };
                return vec![finding(
                    Property::Types,
                    theorems::Finding { outcome, detail: error.message.clone() },
                )];
            }
            _ => return Vec::new(),
        };
    let types = finding(
        Property::Types,
        theorems::Finding { outcome: Outcome::Held, detail: String::new() },
    );
    let blocked = || theorems::Finding {
        outcome: Outcome::NotDecided,
        detail: "a definition that it uses has no translation".to_owned(),
    };
    if source.equals.is_some() {
        let found = queries::judge_equation(db, definition, route, translated);
        return vec![types, finding(Property::Equation, found.unwrap_or_else(blocked))];
    }
    let [sources, targets] =
        [None, Some(route)].map(|route| Bodies::new(db, definition.file(db), route));
    if route.is_idiomatic() {
        let source_type = |name: &GlobalName| sources.data_type(name);
        let target_type = |name: &GlobalName| targets.data_type(name);
        let subjects = [
            Subject { core: source, program: &sources, data_type: &source_type },
            Subject { core: translated, program: &targets, data_type: &target_type },
        ];
        let found = compare_values(subjects, options.fuel.unwrap_or(VALUE_FUEL));
        return vec![
            types,
            finding(Property::Values, if targets.lacks_a_body() { blocked() } else { found }),
        ];
    }
    let verifier = Verifier { route, source: &sources, target: &targets };
    let mut tracer = options.trace.then(|| Tracer::new(source, translated));
    let observe =
        |matched: Matched<'_>| tracer.iter_mut().for_each(|tracer| tracer.add(&matched, route));
    let (found, steps) = verifier.steps(source, options.fuel.unwrap_or(FUEL), observe);
    let found = finding(Property::Steps, if targets.lacks_a_body() { blocked() } else { found });
    vec![
        types,
        Finding { steps, trace: tracer.map(|tracer| tracer.steps).unwrap_or_default(), ..found },
    ]
}

struct Tracer {
    source: String,
    target: String,
    steps: Vec<(Step, Vec<Step>)>,
}

impl Tracer {
    fn new(source: &Core, target: &Core) -> Tracer {
        Tracer { source: erase::show(source), target: erase::show(target), steps: Vec::new() }
    }

    fn add(&mut self, matched: &Matched<'_>, route: &Route) {
        let advance = |current: &mut String, rule: &'static str, result: &Core| {
            let after = erase::show(result);
            Step { rule, before: std::mem::replace(current, after.clone()), after }
        };
        let source = advance(&mut self.source, matched.rule.name(), matched.result);
        let mut target: Vec<Step> = matched
            .target
            .iter()
            .map(|step| advance(&mut self.target, step.rule.name(), &step.result))
            .collect();
        let arrival = advance(&mut self.target, "betaEta", matched.translated);
        if route.correspondence() == theorems::Correspondence::BetaEta {
            target.push(arrival);
        }
        self.steps.push((source, target));
    }
}
