//! Infers the semiring of a Granule definition from the grades written in it.

use graded_grades::{Base, Ring, builtin};
use graded_syntax::ast::{self, Arrow, Grade, GradeId, Item, Nodes, Scheme, Tree};
use graded_syntax::granule::Feature;
use graded_syntax::{Code, Diagnostic, descend};
use smol_str::SmolStr;

use super::kinds::{Kinds, Read, StatedKind};
use crate::lower::Scope;
use crate::{Anchor, Error, Part, Space};

/// What some grades reveal about their semiring.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Evidence {
    /// Nothing: there are no grades, or only numerals, which every semiring has.
    #[default]
    Silent,
    /// A grade variable with no stated kind, which adopts the semiring of the other grades.
    Unstated,
    /// The semiring is a variable: the `s` of `forall {s : Semiring, r : s}`.
    Variable(SmolStr),
    Base(Base),
    Pair(Box<[Evidence; 2]>),
}

impl From<Base> for Evidence {
    fn from(base: Base) -> Evidence {
        Evidence::Base(base)
    }
}

impl Evidence {
    pub fn ring(&self) -> Ring {
        match self {
            Evidence::Silent => Ring::Base(builtin::nat()),
            Evidence::Unstated | Evidence::Variable(_) => Ring::Base(builtin::any()),
            Evidence::Base(base) => Ring::Base(base.clone()),
            Evidence::Pair(halves) => descend(|| Ring::product(halves[0].ring(), halves[1].ring())),
        }
    }

    /// The index in the chain `Nat`, `Ext Nat`, `Interval`, where each embeds in the next.
    fn rank(&self) -> Option<usize> {
        [builtin::nat(), builtin::ext_nat(), builtin::interval()]
            .into_iter()
            .position(|own| *self == own.into())
    }

    /// Whether such a grade may be a bound of an interval.
    pub(super) fn is_a_count(&self) -> bool {
        matches!(self, Evidence::Silent | Evidence::Unstated)
            || self.rank().is_some_and(|rank| rank < 2)
    }

    /// The least evidence that covers both, or `None` if they name incompatible semirings.
    fn join(self, other: Evidence) -> Option<Evidence> {
        match (self, other) {
            (Evidence::Silent, only) | (only, Evidence::Silent) => Some(only),
            (Evidence::Unstated, only) | (only, Evidence::Unstated) => Some(only),
            (Evidence::Pair(left), Evidence::Pair(right)) => {
                let ([a, b], [c, d]) = (*left, *right);
                descend(|| Some(Evidence::Pair([a.join(c)?, b.join(d)?].into())))
            }
            (left, right) => match left.rank().zip(right.rank()) {
                Some((low, high)) => Some(if low < high { right } else { left }),
                None => (left == right).then_some(left),
            },
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Findings {
    /// The evidence of the signature or data declaration alone. `None` if it has an error.
    pub declared: Option<Evidence>,
    /// `declared`, joined with the evidence of the type annotations in the body.
    pub written: Evidence,
    pub error: Option<Error>,
}

pub fn findings(declaration: &Tree, body: Option<&Tree>, scope: &dyn Scope) -> Findings {
    let (nodes, mut found) = (&declaration.nodes, Findings::default());
    let scheme =
        if let Item::Signature(own) = &declaration.item { own.scheme.as_deref() } else { None };
    let read = Kinds::of(nodes, scheme, scope).and_then(|kinds| {
        let mut declared = kinds.item(nodes, scheme, Evidence::Silent)?;
        for (.., kind) in &kinds.variables {
            if let (Evidence::Silent, StatedKind::Grade(unused)) = (&declared, kind) {
                declared = unused.clone();
            }
        }
        found.written = found.declared.insert(declared).clone();
        if let Some(body) = body {
            found.written = kinds.item(&body.nodes, None, found.written.clone())?;
        }
        Ok(())
    });
    let part = if found.declared.is_some() { Part::Body } else { Part::Signature };
    found.error = read.err().map(|error| error.locate(|span| Anchor::Text(part, *span)));
    found
}

/// The deepest nesting of pairs in a grade.
const MAX_PAIRS: usize = 64;

impl Kinds<'_> {
    /// Joins `known` with the evidence of every grade on an arrow, on a box or in a hypothesis.
    fn item(&self, nodes: &Nodes, scheme: Option<&Scheme>, known: Evidence) -> Read<Evidence> {
        let on_types = nodes.all::<ast::Type>().filter_map(|(_, ty)| match ty.kind {
            ast::Type::Boxed(_, grade)
            | ast::Type::Function { arrow: Arrow::Graded(grade), .. } => Some(grade),
            _ => None,
        });
        let assumed = scheme.into_iter().flat_map(|scheme| &scheme.hypotheses);
        on_types.chain(assumed.flat_map(|(lower, upper)| [*lower, *upper])).try_fold(
            known,
            |known, grade| {
                known.join(self.grade(nodes, grade, 0)?).ok_or_else(|| {
                    Feature::MixedSemirings
                        .report(nodes.span(grade), "this is of another than the grades before it")
                })
            },
        )
    }

    fn grade(&self, nodes: &Nodes, grade: GradeId, pairs: usize) -> Read<Evidence> {
        let span = nodes.span(grade);
        let part = |part: GradeId| descend(|| self.grade(nodes, part, pairs));
        let agree = |left: Evidence, right: Evidence| {
            left.join(right).ok_or_else(|| {
                Diagnostic::new(
                    Code::OtherSemiring,
                    "this grade has parts from different semirings",
                    span,
                    "",
                )
            })
        };
        match nodes[grade] {
            Grade::Numeral(_) | Grade::Fraction(_) | Grade::Set(_) => Ok(Evidence::Silent),
            Grade::Variable(word) => Ok(match self.get(&nodes[word]) {
                Some(StatedKind::Grade(evidence)) => evidence.clone(),
                Some(StatedKind::Unstated) => Evidence::Unstated,
                _ => Evidence::Silent,
            }),
            Grade::Named(word) => match nodes[word].as_str() {
                "Inf" => Ok(builtin::ext_nat().into()),
                "Zero" | "One" | "Many" => Ok(builtin::linearity().into()),
                "Hi" | "Lo" | "Private" | "Public" => Ok(builtin::security().into()),
                "Unused" | "Dunno" | "Beta" | "Omega" | "Any" => {
                    Err(Feature::OtherSemirings.report(span, ""))
                }
                "Unique" | "Trusted" => Err(Feature::Uniqueness.report(span, "")),
                _ => Ok(Evidence::Silent),
            },
            Grade::Range(low, high) if part(low)?.is_a_count() && part(high)?.is_a_count() => {
                Ok(builtin::interval().into())
            }
            Grade::Range(..) => {
                Err(Feature::OtherSemirings.report(span, "these bounds are not numbers"))
            }
            Grade::Sum(left, right) | Grade::Product(left, right) => {
                agree(part(left)?, part(right)?)
            }
            Grade::Pair(..) if pairs == MAX_PAIRS => {
                let message = format!("a product may have at most {MAX_PAIRS} semirings");
                Err(Diagnostic::new(Code::TooLarge, message, span, ""))
            }
            Grade::Pair(left, right) => {
                let half = |half: GradeId| self.grade(nodes, half, pairs + 1);
                Ok(Evidence::Pair([half(left)?, half(right)?].into()))
            }
            Grade::Sorted(inner, kind) => match (&nodes[inner], &nodes[kind]) {
                (Grade::Set(members), ast::Ring::Given(head, _))
                    if let Some(first) = members.first() =>
                {
                    self.sets(&nodes[*head], Space::Constructor, &nodes[*first], nodes.span(*first))
                }
                _ => agree(part(inner)?, self.semiring(nodes, kind)?),
            },
        }
    }
}
