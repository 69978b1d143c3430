//! The speed of each stage by itself, on one core and with no database.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use graded_grades::{Registry, solve};
use graded_hir::lower::{self, Resolution, Scope};
use graded_hir::outline::outline;
use graded_hir::types::data::Constructor;
use graded_hir::{AS_DECLARED, GlobalName, Kind, ModuleId, Signature, conclude, infer};
use graded_syntax::{Dialect, Span, parse_item};
use graded_translate::{Route, Target, print_definition};
use smol_str::SmolStr;

use crate::generate;
use crate::measure::{Outcome, table};

/// The generated definitions use only earlier ones, and no data types.
#[derive(Default)]
struct Earlier(HashMap<SmolStr, Arc<Signature>>);

impl Scope for Earlier {
    fn module(&self) -> ModuleId {
        ModuleId(0)
    }

    fn value(&self, name: &SmolStr) -> Resolution<Arc<Signature>> {
        self.0.get(name).cloned().map_or(Resolution::Unknown, Resolution::Found)
    }

    fn constructor(&self, _: &SmolStr) -> Resolution<Constructor> {
        Resolution::Unknown
    }

    fn ty(&self, name: &SmolStr) -> Resolution<lower::Declared> {
        Resolution::Found(lower::Declared {
            name: GlobalName::of_type(self.module(), name),
            kind: Kind::Type,
            is_synonym: false,
        })
    }
}

/// The time of each stage, in the order they first ran.
#[derive(Default)]
struct Clock(Vec<(&'static str, Duration)>);

impl Clock {
    fn time<T>(&mut self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        let elapsed = start.elapsed();
        match self.0.iter_mut().find(|(name, _)| *name == stage) {
            Some((_, total)) => *total += elapsed,
            None => self.0.push((stage, elapsed)),
        }
        result
    }
}

/// The lines a second of each stage. Blank lines do not count.
fn rates(text: &str) -> Option<Vec<(&'static str, f64)>> {
    let (mut clock, mut scope) = (Clock::default(), Earlier::default());
    let outline = clock.time("items", || outline(text, Dialect::Native, &Registry::default()));
    let language = outline.language?;
    let route = Route::find(language, Target::default()).ok()?;
    for site in &outline.definitions {
        let parse = |span: Option<Span>| parse_item(&text[span?.range()], Dialect::Native).ok();
        let (declaration, term) =
            clock.time("parse", || parse(site.declaration).zip(parse(site.body)))?;
        let body = clock.time("lower", || {
            let signature =
                lower::signature(&declaration, language, site.ring.as_ref()?, &scope, None);
            lower::body(&term, language, &signature.value?, &scope, None).value
        })?;
        scope.0.insert(site.name.clone(), body.signature.clone());
        let inference = clock.time("infer", || infer(&body));
        let solution = clock.time("solve", || solve(&inference.problem));
        let core = clock.time("core and kernel", || conclude(&inference, &solution)).ok()?;
        let translated = clock
            .time("translate and kernel", || {
                route.core(&core, graded_translate::idiomatic::NO_KEPT_BOXES)
            })
            .ok()?;
        clock
            .time("check again and print", || print_definition(&translated, None, AS_DECLARED))
            .ok()?;
    }
    let lines = text.lines().filter(|line| !line.is_empty()).count() as f64;
    Some(clock.0.into_iter().map(|(stage, time)| (stage, lines / time.as_secs_f64())).collect())
}

pub(crate) fn stages() -> Outcome<()> {
    let (linear, compiler) = (generate::program(100_000, 1).graded, graded_driver::Compiler::new());
    compiler.set_source("linear.grd", &linear);
    let graded = compiler.build("linear.grd", Target::default())?.output.ok_or("no translation")?;
    let (linear, graded) = rates(&linear).zip(rates(&graded)).ok_or("a stage failed")?;
    table(&["thousand lines a second", "linear", "graded"]);
    for ((stage, linear), (_, graded)) in linear.into_iter().zip(graded) {
        println!("| {stage} | {:.0} | {:.0} |", linear / 1e3, graded / 1e3);
    }
    Ok(())
}
