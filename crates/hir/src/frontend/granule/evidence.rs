//! Infers the semiring of a Granule definition from the grades written in it.

use graded_grades::{Base, Ring, builtin};
use graded_syntax::ast::{
    self, Arrow, Grade, GradeId, Item, Nodes, Parameter, RingId, Scheme, Tree, Variant,
};
use graded_syntax::granule::Feature;
use graded_syntax::{Code, Diagnostic, descend};
use smol_str::SmolStr;

use super::kinds::{Read, SEMIRINGS, SORTS, semiring, sets, unbound};
use crate::lower::{Context, Scope, WithBuiltIns, parameters};
use crate::{Anchor, Error, Features, Language, Part, Space};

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

    /// The evidence for a definition with grades of both. If they do not join, the others will state their
    /// semirings. One that is a variable cannot be stated, and a factor is used in its product.
    fn beside(self, other: Evidence) -> Evidence {
        self.clone()
            .join(other.clone())
            .unwrap_or(if other.ring().has_any() && !self.ring().has_any() { other } else { self })
    }

    fn of(ring: &Ring) -> Evidence {
        match ring {
            Ring::Product(halves) => Evidence::Pair(halves.each_ref().map(Evidence::of).into()),
            _ if ring.has_any() => Evidence::Unstated,
            Ring::Base(base) => base.clone().into(),
        }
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
            (left, right)
                if [[&left, &right], [&right, &left]]
                    .iter()
                    .any(|[a, b]| a.rank() == Some(0) && **b == builtin::sensitivity().into()) =>
            {
                Some(builtin::sensitivity().into())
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

pub fn findings(
    declaration: &Tree,
    body: Option<&Tree>,
    language: Language,
    scope: &dyn Scope,
) -> Findings {
    let scope = &WithBuiltIns::new(scope, language);
    let scope = scope.scope();
    let (nodes, mut found) = (&declaration.nodes, Findings::default());
    let (mut binders, schemes): (Vec<Parameter>, Vec<&Scheme>) = match &declaration.item {
        Item::Signature(own) => (Vec::new(), own.scheme.as_deref().into_iter().collect()),
        Item::Data(data) => {
            let schemes = data.constructors.iter().filter_map(|own| {
                if let Variant::Signed(own) = own { own.scheme.as_deref() } else { None }
            });
            (data.parameters.clone(), schemes.collect())
        }
        _ => Default::default(),
    };
    binders.extend(schemes.iter().flat_map(|own| parameters(own)));
    let read = Kinds::of(nodes, &binders, language, scope).and_then(|kinds| {
        let mut declared = kinds.item(nodes, &schemes, Evidence::Silent)?;
        // A natural that no box mentions is an index, and says nothing about the semiring.
        let mut unused = kinds
            .variables
            .iter()
            .map(|(_, own)| own)
            .filter(|own| ![Evidence::Unstated, builtin::nat().into()].contains(own));
        if let (Evidence::Silent, Some(unused)) = (&declared, unused.next()) {
            declared = unused.clone();
        }
        found.written = found.declared.insert(declared).clone();
        if let Some(body) = body {
            found.written = kinds.item(&body.nodes, &[], found.written.clone())?;
        }
        Ok(())
    });
    let part = if found.declared.is_some() { Part::Body } else { Part::Signature };
    found.error = read.err().map(|error| error.locate(|span| Anchor::Text(part, *span)));
    found
}

impl Context<'_> {
    /// The ring that a grade shows, unless it is a part of the item's, as `Nat` is of `Interval`.
    pub(super) fn inferred_ring_of(&mut self, grade: GradeId) -> Option<Option<Ring>> {
        let variables =
            self.grades.variables.iter().map(|own| (&own.name, Evidence::of(&own.ring))).collect();
        let (scope, language) = (self.scope, self.language);
        let shown = Kinds { scope, language, variables, others: Vec::new(), declaration: None }
            .grade(self.nodes, grade, 0);
        let own = if self.ring.has_any() && self.ring.width() == 1 {
            Evidence::Variable("s".into())
        } else {
            Evidence::of(self.ring)
        };
        match shown {
            Ok(shown) if shown.ring().has_any() || own.clone().join(shown.clone()) == Some(own) => {
                Some(None)
            }
            Ok(shown) => Some(Some(shown.ring())),
            Err(error) => self.fail(error.locate(|span| Anchor::Text(self.part, *span))),
        }
    }
}

/// The deepest nesting of pairs in a grade.
const MAX_PAIRS: usize = 64;

/// What the binders of an item say about the semirings of its variables.
struct Kinds<'a> {
    scope: &'a dyn Scope,
    language: Language,
    variables: Vec<(&'a SmolStr, Evidence)>,
    /// The variables over kinds that are no semirings.
    others: Vec<&'a SmolStr>,
    /// That of the signature or the data type. `None` once the semirings of the body are known to be bound there.
    declaration: Option<&'a Nodes>,
}

impl<'a> Kinds<'a> {
    fn of(
        nodes: &'a Nodes,
        binders: &[Parameter],
        language: Language,
        scope: &'a dyn Scope,
    ) -> Read<Self> {
        let word = |own: &Parameter| {
            own.kind.and_then(|kind| {
                if let ast::Ring::Named(word) = nodes[kind] { Some(&nodes[word]) } else { None }
            })
        };
        let is_a_kind = |name: &SmolStr| {
            binders.iter().any(|own| {
                nodes[own.name] == *name
                    && word(own)
                        .is_some_and(|own| ["Kind", "Effect", "Permission"].contains(&&**own))
            })
        };
        let is_on_a_box = |binder: &Parameter| {
            nodes.all().any(|(_, own)| matches!(own.kind, Grade::Variable(word) if nodes[word] == nodes[binder.name]))
        };
        let mut variables = Vec::new();
        for binder in binders {
            let evidence = match (binder.kind, word(binder)) {
                (_, Some(name)) if name == "_" => Evidence::Unstated,
                (_, Some(name))
                    if ["Type", "IO"].contains(&&**name)
                        || SORTS.contains(&&**name)
                        || is_a_kind(name) =>
                {
                    continue;
                }
                (_, Some(name))
                    if !SEMIRINGS.contains(&&**name) && scope.type_name(name).is_some() =>
                {
                    continue;
                }
                // A set that is on no box is an index or an effect.
                (Some(kind), _)
                    if matches!(nodes[kind], ast::Ring::Given(head, _) if nodes[head] == "Set")
                        && !is_on_a_box(binder) =>
                {
                    continue;
                }
                (Some(kind), _) if !matches!(nodes[kind], ast::Ring::Arrow(..)) => {
                    semiring(nodes, kind, scope)?
                }
                _ => continue,
            };
            variables.push((&nodes[binder.name], evidence));
        }
        let others =
            binders.iter().map(|own| &nodes[own.name]).filter(|own| is_a_kind(own)).collect();
        Ok(Kinds { scope, language, variables, others, declaration: Some(nodes) })
    }

    /// The semiring that a grade states. A body may only name a variable that its declaration has, or that it
    /// binds itself.
    fn stated(&self, nodes: &Nodes, kind: RingId) -> Read<Evidence> {
        let stated = semiring(nodes, kind, self.scope)?;
        let (Evidence::Variable(name), Some(declaration)) = (&stated, self.declaration) else {
            return Ok(stated);
        };
        let binds = |ty: &ast::Type| matches!(ty, ast::Type::Quantified(_, own, _) if nodes[own.name] == *name);
        let is_bound = name == "_"
            || declaration.all::<SmolStr>().any(|(_, word)| word.kind == *name)
            || nodes.all::<ast::Type>().any(|(_, ty)| binds(&ty.kind));
        if is_bound { Ok(stated) } else { Err(unbound(name, nodes.span(kind))) }
    }

    /// Joins `known` with the evidence of every grade on an arrow, on a box or in a hypothesis.
    fn item(&self, nodes: &Nodes, schemes: &[&Scheme], mut known: Evidence) -> Read<Evidence> {
        let is_an_effect = |grade: GradeId| matches!(nodes[grade], Grade::Sorted(_, kind) if matches!(nodes[kind], ast::Ring::Named(own) if self.others.contains(&&nodes[own])));
        let on_types = nodes.all::<ast::Type>().filter_map(|(_, ty)| match ty.kind {
            ast::Type::Boxed(_, grade)
            | ast::Type::Function { arrow: Arrow::Graded(grade), .. } => Some((grade, false)),
            ast::Type::Index(grade) if !nodes.is_set_argument(grade) && !is_an_effect(grade) => {
                Some((grade, true))
            }
            _ => None,
        });
        let assumed =
            schemes.iter().flat_map(|own| &own.predicates).flat_map(|own| own.sides().flatten());
        for (grade, may_be_an_index) in on_types.chain(assumed.map(|own| (own, true))) {
            let own = self.grade(nodes, grade, 0)?;
            if !may_be_an_index || ![Evidence::Unstated, builtin::nat().into()].contains(&own) {
                known = known.beside(own);
            }
        }
        Ok(known)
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
            Grade::Numeral(_) | Grade::Set(_) => Ok(Evidence::Silent),
            Grade::Fraction(_) => Ok(builtin::sensitivity().into()),
            Grade::Variable(word) => Ok(self
                .variables
                .iter()
                .find(|(own, _)| **own == nodes[word])
                .map(|(_, own)| own.clone())
                .unwrap_or_default()),
            Grade::Named(word) => match nodes[word].as_str() {
                "Inf" => Ok(builtin::ext_nat().into()),
                "Zero" | "One" | "Many" => Ok(builtin::linearity().into()),
                "Private" | "Public" | "Unused" | "Dunno"
                    if self.language.has(Features::LEVELS) =>
                {
                    Ok(builtin::level().into())
                }
                "Hi" | "Lo" | "Private" | "Public" => Ok(builtin::security().into()),
                "Any" => Ok(builtin::trivial().into()),

                _ => Ok(Evidence::Silent),
            },
            Grade::Range(low, high) if part(low)?.is_a_count() && part(high)?.is_a_count() => {
                Ok(builtin::interval().into())
            }
            Grade::Range(..) => {
                Err(Feature::OtherSemirings.report(span, "these bounds are not numbers"))
            }
            Grade::Operation(_, left, right) => agree(part(left)?, part(right)?),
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
                    sets(
                        &nodes[*head],
                        Space::Constructor,
                        &nodes[*first],
                        nodes.span(*first),
                        self.scope,
                    )
                }
                _ => agree(part(inner)?, self.stated(nodes, kind)?),
            },
        }
    }
}
