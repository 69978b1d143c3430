//! The semirings that Granule's kinds name.

use graded_grades::Base;
use graded_grades::builtin::{self, Powerset};
use graded_syntax::ast::{self, Nodes, RingId};
use graded_syntax::granule::Feature;
use graded_syntax::{Code, Diagnostic, Span, descend};
use smol_str::SmolStr;

use super::Evidence;
use crate::Space;
use crate::lower::Scope;

pub(super) type Read<T> = Result<T, Diagnostic<Span>>;

/// As kinds, these names are never those of data types.
pub(super) const SEMIRINGS: [&str; 7] = ["Nat", "LNL", "Sec", "Level", "Q", "OOZ", "Cartesian"];

/// The kinds of the `s` in `forall {s : Semiring, r : s}`, and the like.
pub(super) const SORTS: [&str; 5] = ["Semiring", "Coeffect", "Kind", "Effect", "Permission"];

pub(super) fn semiring(nodes: &Nodes, kind: RingId, scope: &dyn Scope) -> Read<Evidence> {
    let inner = |inner: RingId| descend(|| semiring(nodes, inner, scope));
    match nodes[kind] {
        ast::Ring::Named(word) => named(&nodes[word], nodes.span(word)),
        ast::Ring::Product(left, right) => Ok(Evidence::Pair([inner(left)?, inner(right)?].into())),
        ast::Ring::Given(head, argument) => match (nodes[head].as_str(), &nodes[argument]) {
            ("Set" | "SetOp", ast::Ring::Named(word)) if nodes[*word] == "_" => {
                Ok(Evidence::Silent)
            }
            ("Set" | "SetOp", ast::Ring::Named(word)) => {
                sets(&nodes[head], Space::Type, &nodes[*word], nodes.span(*word), scope)
            }
            // What holds of numerals and `Inf` over the naturals holds over every semiring.
            ("Ext", _)
                if matches!(inner(argument)?, Evidence::Variable(_))
                    || inner(argument)? == builtin::nat().into() =>
            {
                Ok(builtin::ext_nat().into())
            }
            ("Interval", _) if inner(argument)?.is_a_count() => Ok(builtin::interval().into()),
            // Nothing is assumed of it beyond the semiring laws.
            ("Interval", _) if let variable @ Evidence::Variable(_) = inner(argument)? => {
                Ok(variable)
            }
            ("Ext" | "Interval", _) => Err(Feature::OtherSemirings.report(nodes.span(kind), "")),
            (name, _) => named(&nodes[head], nodes.span(head)).and_then(|_| {
                Err(Diagnostic::new(
                    Code::WrongKind,
                    format!("`{name}` takes no argument"),
                    nodes.span(kind),
                    "",
                ))
            }),
        },
        _ => Err(Diagnostic::new(Code::WrongKind, "a semiring belongs here", nodes.span(kind), "")),
    }
}

/// The error for a semiring variable that nothing binds.
pub(super) fn unbound(name: &str, at: Span) -> Diagnostic<Span> {
    Diagnostic::new(Code::UnknownName, format!("there is no semiring `{name}`"), at, "")
        .help(format!("bind it with `{name} : Semiring`"))
}

fn named(name: &SmolStr, at: Span) -> Read<Evidence> {
    Ok(match name.as_str() {
        "Nat" => builtin::nat().into(),
        "LNL" => builtin::linearity().into(),
        "Sec" => builtin::security().into(),
        _ if !name.starts_with(char::is_uppercase) => Evidence::Variable(name.clone()),
        "Level" => builtin::level().into(),
        "Q" => builtin::sensitivity().into(),
        "OOZ" => builtin::ooz().into(),
        "Cartesian" => builtin::trivial().into(),
        _ => {
            let help = "a kind is `Type`, a data type, or a semiring: `Nat`, `Ext Nat`, `Interval \
                        Nat`, `LNL`, `Sec`, `Level`, `Q`, `OOZ`, `Cartesian`, `Set T`, `SetOp T`, \
                        a product, or a variable of kind `Semiring`";
            return Err(Diagnostic::new(
                Code::UnknownName,
                format!("there is no semiring `{name}`"),
                at,
                "",
            )
            .help(help));
        }
    })
}

/// The powerset semiring over a data type's constructors. `head` is `Set` or `SetOp`, which have opposite
/// orders. `name` is the type or one of its constructors, as `space` says.
pub(super) fn sets(
    head: &str,
    space: Space,
    name: &SmolStr,
    at: Span,
    scope: &dyn Scope,
) -> Read<Evidence> {
    let Some(members) = scope.constructors_of(space, name) else {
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
