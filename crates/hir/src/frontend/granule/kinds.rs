//! The kinds in Granule's schemes.

use graded_grades::builtin::{self, Powerset};
use graded_grades::{Base, Ring};
use graded_syntax::ast::{self, Nodes, RingId, Scheme, WordId};
use graded_syntax::granule::Feature;
use graded_syntax::{Code, Diagnostic, Span, descend};
use smol_str::SmolStr;

use super::Evidence;
use crate::Space;
use crate::lower::{Resolution, Scope};

pub(super) type Read<T> = Result<T, Diagnostic<Span>>;

/// The kind that a binder gives its variable.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum StatedKind {
    /// A type constructor of this arity.
    Type(u8),
    Semiring,
    Grade(Evidence),
    Unstated,
}

pub(crate) struct Kinds<'a> {
    scope: &'a dyn Scope,
    /// The scheme's variables, in order.
    pub(crate) variables: Vec<(WordId, &'a SmolStr, StatedKind)>,
}

impl<'a> Kinds<'a> {
    pub(crate) fn of(
        nodes: &'a Nodes,
        scheme: Option<&Scheme>,
        scope: &'a dyn Scope,
    ) -> Read<Self> {
        let binders = || {
            let groups = scheme.into_iter().flat_map(|scheme| &scheme.binders);
            groups.flat_map(|group| group.names.iter().map(|name| (*name, group.sort)))
        };
        // Find the semiring variables first: in `{r : s, s : Semiring}`, `s` is used before its
        // binder.
        let first_guess = |(name, kind): (WordId, RingId)| {
            let word = if let ast::Ring::Named(word) = nodes[kind] { &*nodes[word] } else { "" };
            let is_a_kind = || {
                nodes.all::<ast::Ring>().any(|(_, own)| matches!(own.kind, ast::Ring::Named(word) if nodes[word] == nodes[name]))
            };
            let is_semiring =
                matches!(word, "Semiring" | "Coeffect") || (word == "_" && is_a_kind());
            (
                name,
                &nodes[name],
                if is_semiring { StatedKind::Semiring } else { StatedKind::Unstated },
            )
        };
        let mut kinds = Kinds { scope, variables: binders().map(first_guess).collect() };
        for (index, (_, kind)) in binders().enumerate() {
            if kinds.variables[index].2 != StatedKind::Semiring {
                kinds.variables[index].2 = kinds.kind(nodes, kind)?;
            }
        }
        Ok(kinds)
    }

    pub(super) fn get(&self, name: &str) -> Option<&StatedKind> {
        self.variables.iter().find(|(_, own, _)| *own == name).map(|(.., kind)| kind)
    }

    fn kind(&self, nodes: &Nodes, kind: RingId) -> Read<StatedKind> {
        match nodes[kind] {
            _ if let Some(arity) = nodes.arity(kind) => Ok(StatedKind::Type(arity)),
            ast::Ring::Named(word) if nodes[word] == "_" => Ok(StatedKind::Unstated),
            _ => self.semiring(nodes, kind).map(StatedKind::Grade),
        }
    }

    pub(super) fn semiring(&self, nodes: &Nodes, kind: RingId) -> Read<Evidence> {
        let refuse = |feature: Feature| Err(feature.report(nodes.span(kind), ""));
        let inner = |inner: RingId| descend(|| self.semiring(nodes, inner));
        match nodes[kind] {
            ast::Ring::Named(word) => self.named(&nodes[word], nodes.span(word)),
            ast::Ring::Product(left, right) => {
                Ok(Evidence::Pair([inner(left)?, inner(right)?].into()))
            }
            ast::Ring::Given(head, argument) => match (nodes[head].as_str(), &nodes[argument]) {
                ("Set" | "SetOp", ast::Ring::Named(word)) if nodes[*word] == "_" => {
                    Ok(Evidence::Silent)
                }
                ("Set" | "SetOp", ast::Ring::Named(word)) => {
                    self.sets(&nodes[head], Space::Type, &nodes[*word], nodes.span(*word))
                }
                ("Ext", _) if inner(argument)? == builtin::nat().into() => {
                    Ok(builtin::ext_nat().into())
                }
                ("Interval", _) if inner(argument)?.is_a_count() => Ok(builtin::interval().into()),
                ("Ext" | "Interval", _) => refuse(Feature::OtherSemirings),
                _ => refuse(Feature::IndexedTypes),
            },
            _ => refuse(Feature::IndexedTypes),
        }
    }

    fn named(&self, name: &SmolStr, at: Span) -> Read<Evidence> {
        let feature = match name.as_str() {
            "Nat" => return Ok(builtin::nat().into()),
            "LNL" => return Ok(builtin::linearity().into()),
            "Sec" => return Ok(builtin::security().into()),
            _ if self.get(name) == Some(&StatedKind::Semiring) => {
                return Ok(Evidence::Variable(name.clone()));
            }
            _ if self.get(name).is_some() => Feature::KindPolymorphism,
            "Kind" => Feature::KindPolymorphism,
            "Level" | "Q" | "OOZ" | "Cartesian" | "Borrowing" => Feature::OtherSemirings,
            "Effect" | "Com" | "Exception" | "IO" | "IOElem" | "HandleType" => Feature::Effects,
            "Protocol" => Feature::SessionTypes,
            "Guarantee" | "Uniqueness" | "Integrity" | "Permission" | "Fraction" | "Name" => {
                Feature::Uniqueness
            }
            "Predicate" => Feature::Constraints,
            _ if self.scope.ty(name) != Resolution::Unknown => Feature::IndexedTypes,
            _ => {
                let help = "those are `Nat`, `Ext Nat`, `Interval Nat`, `LNL`, `Sec`, `Set T`, \
                            `SetOp T`, their products, and a variable of kind `Semiring`";
                let message = format!("there is no semiring `{name}`");
                return Err(Diagnostic::new(Code::UnknownName, message, at, "").help(help));
            }
        };
        Err(feature.report(at, ""))
    }

    /// The powerset semiring over a data type's constructors. `head` is `Set` or `SetOp`, which
    /// have opposite orders. `name` is the type or one of its constructors, as `space` says.
    pub(super) fn sets(
        &self,
        head: &str,
        space: Space,
        name: &SmolStr,
        at: Span,
    ) -> Read<Evidence> {
        let Some(members) = self.scope.constructors_of(space, name) else {
            return Err(match super::builtins::unsupported(name) {
                Some(feature) => feature.report(at, ""),
                None => Diagnostic::new(
                    Code::UnknownName,
                    format!("`{name}` is not declared by `data`"),
                    at,
                    "",
                ),
            });
        };
        let sets = Powerset::new(members, head == "Set").ok_or_else(|| {
            let message =
                format!("a set may range over at most {} constructors", Powerset::MAX_CAPABILITIES);
            Diagnostic::new(Code::TooLarge, message, at, "")
        })?;
        Ok(Base::new(sets).into())
    }
}

/// The sort of a grade variable declared over `own`, in an item over `ring`. It is `own` if that is
/// a factor of `ring`. Otherwise a `Nat` variable may still be a bound of an `Interval` factor.
pub(crate) fn sort_in(own: Ring, ring: &Ring) -> Option<Ring> {
    let is_bound = own.is_nat() && ring.has_factor(&Ring::Base(builtin::interval()));
    (is_bound || ring.has_factor(&own)).then_some(own)
}
