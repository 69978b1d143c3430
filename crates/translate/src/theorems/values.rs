//! Compares the values of a definition and of its idiomatic translation, whose steps do not
//! correspond one by one. A function is compared by its results on a few sample arguments.

use std::sync::Arc;

use graded_grades::Grade;
use graded_hir::core::{Construction, Core, Local, Name, Term, TermId};
use graded_hir::print::erase;
use graded_hir::semantics::eval::{Halt, Program, evaluate};
use graded_hir::semantics::runtime::{NoHost, run, uses_resources};
use graded_hir::types::data::{Constructor, DataType};
use graded_hir::types::primitive::{self, Constant};
use graded_hir::{Features, Mode, Type, TypeKind};
use graded_syntax::ast::Side;
use graded_syntax::descend;
use smol_str::SmolStr;

use super::{Finding, Outcome, finding};

/// How many sets of arguments a function is given.
const ROUNDS: usize = 3;
/// From this depth of nested constructors on, a sample takes the one with the fewest fields.
const FREE_DEPTH: usize = 3;
/// The most nodes in one set of arguments. It stops the sampling of a type with no finite value.
const MAX_SAMPLE: usize = 1_000;

/// A definition, with the program that it is part of.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub core: &'a Core,
    pub program: Program<'a>,
    pub data_type: &'a dyn Fn(&graded_hir::GlobalName) -> Option<Arc<DataType>>,
}

pub fn compare_values(subjects: [Subject<'_>; 2], fuel: u64) -> Finding {
    let is_function = matches!(subjects[0].core.signature.scheme.ty.kind(), TypeKind::Function(..));
    let round = |round: usize| {
        let [Some(source), Some(target)] = subjects.map(|own| Sampler::applied(own, round)) else {
            return finding(Outcome::NotDecided, "an argument has no small value to try");
        };
        if source.signature.scheme.ty.as_action().is_some()
            || subjects[0].core.signature.scheme.result().as_action().is_some()
        {
            return finding(Outcome::NotDecided, "it is an action, and only `run` performs one");
        }
        let value = |core: &Core, subject: Subject<'_>| match uses_resources(core, subject.program)
        {
            true => run(core, subject.program, fuel, &mut NoHost).map(|own| own.value),
            false => evaluate(core, subject.program, fuel),
        };
        judge(&source, value(&source, subjects[0]), value(&target, subjects[1]))
    };
    let findings = (0..if is_function { ROUNDS } else { 1 }).map(round);
    findings.max_by_key(|found| found.outcome).expect("there is a round")
}

fn judge(run: &Core, source: Result<Core, Halt>, target: Result<Core, Halt>) -> Finding {
    let show = |result: &Result<Core, Halt>| match result {
        Ok(value) => format!("`{}`", erase::show(value)),
        Err(Halt::Failed(_, reason)) => format!("an error ({reason})"),
        Err(_) => "no value within the limits".to_owned(),
    };
    let outcome = match (&source, &target) {
        (Ok(source), Ok(target)) => agree([source, target], [source.root, target.root]),
        (Err(Halt::Failed(..)), Err(Halt::Failed(..))) => Outcome::Held,
        (_, Err(Halt::IllTyped)) => Outcome::Counterexample,
        (Ok(_) | Err(Halt::Failed(..)), Ok(_) | Err(Halt::Failed(..))) => Outcome::Counterexample,
        _ => Outcome::NotDecided,
    };
    let detail = || {
        let (run, source, target) = (erase::show(run), show(&source), show(&target));
        format!("`{run}` gives {source}, and its translation {target}")
    };
    finding(outcome, if outcome == Outcome::Held { String::new() } else { detail() })
}

/// Compares two values, ignoring boxes. Any two lambdas count as equal.
fn agree(cores: [&Core; 2], terms: [TermId; 2]) -> Outcome {
    let [source, target] = [0, 1].map(|side| {
        let mut term = &cores[side].terms[terms[side]];
        while let Term::Promote(content, _) = term {
            term = &cores[side].terms[*content];
        }
        term
    });
    let parts = || {
        let pairs = source.children().into_iter().zip(target.children());
        let outcomes = pairs.map(|((_, a), (_, b))| descend(|| agree(cores, [a, b])));
        outcomes.max().unwrap_or(Outcome::Held)
    };
    match (source, target, source.head().zip(target.head())) {
        (.., Some((a, b))) if a.is(&b) => parts(),
        (.., Some(_)) => Outcome::Counterexample,
        (Term::Lambda(..), Term::Lambda(..), _) => Outcome::Held,
        (Term::Global(a, _), Term::Global(b, _), _) if a.name == b.name => Outcome::Held,
        (Term::Local(a), Term::Local(b), _) if a == b => Outcome::Held,
        // Evaluation that is stuck leaves subterms unreduced, so a difference proves nothing.
        (Term::Apply(..), Term::Apply(..), _) | (Term::Operate(_), Term::Operate(_), _) => {
            parts().min(Outcome::NotDecided)
        }
        _ => Outcome::NotDecided,
    }
}

/// Generates arguments from their types, with a counter to choose constructors and constants. A box
/// does not advance the counter, so source and target get the same arguments up to boxes.
/// Evaluation ignores types, so an integer serves for a type variable or an opaque type.
struct Sampler<'a> {
    subject: Subject<'a>,
    core: Core,
    choices: usize,
    room: usize,
}

impl<'a> Sampler<'a> {
    /// The definition, applied to all the arguments that its type takes.
    fn applied(subject: Subject<'a>, round: usize) -> Option<Core> {
        let mut sampler =
            Sampler { subject, core: subject.core.clone(), choices: round, room: MAX_SAMPLE };
        let mut ty = &subject.core.signature.scheme.ty;
        while let TypeKind::Function(from, mode, to) = ty.kind() {
            let applied = Term::Apply(sampler.core.root, mode.clone(), sampler.sample(from, 0)?);
            (sampler.core.root, ty) = (sampler.core.add(applied), to);
        }
        Some(sampler.core)
    }

    fn choose(&mut self) -> usize {
        self.choices += 1;
        self.choices
    }

    fn sample(&mut self, ty: &Type, depth: usize) -> Option<TermId> {
        self.room = self.room.checked_sub(1)?;
        let (head, arguments) = ty.spine();
        let term = descend(|| {
            Some(match head.kind() {
                TypeKind::Unit => Term::Unit,
                TypeKind::Quantified(..) if ty.features().contains(Features::QUANTIFIERS) => {
                    return None;
                }
                _ if ty.as_arm().is_some() => return None,
                // Only a primitive can make a channel, a handle, an array or an action.
                TypeKind::Base(..) if head.features().intersects(Features::RESOURCES) => {
                    return None;
                }
                TypeKind::Boxed(content, _) => {
                    Term::Promote(self.sample(content, depth)?, Grade::ONE)
                }
                TypeKind::Product(a, b) => {
                    Term::Pair(self.sample(a, depth)?, self.sample(b, depth)?)
                }
                TypeKind::Sum(a, b) => {
                    let side = [Side::Left, Side::Right][self.choose() % 2];
                    Term::Inject(side, self.sample(side.pick(a, b), depth)?, Type::unit())
                }
                TypeKind::Function(from, _, to) => {
                    let name = Name::Written(SmolStr::new_static("_"));
                    let ignored = Local { name, ty: from.clone(), mode: Mode::Linear };
                    Term::Lambda(self.core.locals.alloc(ignored), self.sample(to, depth)?)
                }
                TypeKind::Base(name, _) if let Some(data) = (self.subject.data_type)(name) => {
                    self.construct(data, &arguments, depth)?
                }
                _ => Term::Constant(self.constant(ty)),
            })
        })?;
        Some(self.core.add(term))
    }

    fn construct(&mut self, data: Arc<DataType>, types: &[Type], depth: usize) -> Option<Term> {
        let index = match depth {
            ..FREE_DEPTH => self.choose().checked_rem(data.variants.len())?,
            _ => (0..data.variants.len()).min_by_key(|own| data.variants[*own].arity)?,
        };
        let constructor = Constructor { data, index };
        // A value of an indexed type is not made up, as it must agree with the other arguments.
        let variant = Some(constructor.variant()).filter(|own| own.sources.is_none())?;
        let instances = graded_hir::Instances::of_arguments(&variant.scheme, types)?;
        let fields = constructor
            .field_types(&instances)
            .map(|ty| self.sample(&ty, depth + 1))
            .collect::<Option<_>>()?;
        Some(Term::Construct(Box::new(Construction { constructor, instances, fields })))
    }

    fn constant(&mut self, ty: &Type) -> Constant {
        let number = self.choose() as u8 % 26;
        match ty {
            _ if *ty == primitive::named(primitive::FLOAT) => Constant::Float(number.into()),
            _ if *ty == primitive::named(primitive::CHAR) => Constant::Char((b'a' + number).into()),
            _ if *ty == primitive::named(primitive::STRING) => {
                Constant::String(number.to_string().into())
            }
            _ => Constant::Int(number.into()),
        }
    }
}
