//! Lowers kinds, and declares the variables of a scheme.

use graded_grades::{Base, Ring, Variable, builtin};
use graded_syntax::ast::{self, Nodes, Parameter, RingId, WordId};
use graded_syntax::{Code, Diagnostic, descend};

use super::Context;
use super::semirings::ring_from;
use super::shadowing::Shadowing;
use crate::types::resources::{self, EFFECT};
use crate::{Anchor, Features, Kind, Sort};

/// The most arguments that a type variable is given anywhere in an item.
pub(crate) fn most_arguments(nodes: &Nodes, name: &str) -> u8 {
    let arguments = |mut ty: ast::TypeId| {
        for count in 0..u8::MAX {
            match nodes[ty] {
                ast::Type::Applied(head, _) => ty = head,
                ast::Type::Variable(word) if nodes[word] == name => return count,
                _ => break,
            }
        }
        0
    };
    nodes.all().map(|(ty, _)| arguments(ty)).max().unwrap_or(0)
}

/// The semiring called `name`: `base` itself or, if that is a smash product, a factor at any depth.
fn part_named(base: &Base, name: &str) -> Option<Base> {
    let inside = || base.factors()?.iter().find_map(|factor| part_named(factor, name));
    Some(base).filter(|base| base.name() == name).cloned().or_else(inside)
}

impl<'a> Context<'a> {
    pub(crate) fn kind(&mut self, sort: RingId) -> Option<Kind> {
        match self.nodes[sort] {
            ast::Ring::Named(word) if self.nodes[word] == "Type" => Some(Kind::Type),
            ast::Ring::Arrow(from, to) => {
                let (from, result) = descend(|| (self.kind(from), self.kind(to)));
                if matches!(result, Some(Kind::Grade(_) | Kind::Sort)) {
                    let error = self.error(
                        Code::WrongKind,
                        "a grade takes no arguments",
                        self.nodes.span(to),
                        "this is the kind of a grade",
                    );
                    return self.fail(error);
                }
                Some(Kind::arrow(from?, result?))
            }
            _ => (self.language.policy().kind)(self, sort),
        }
    }

    /// As [`Context::parameter_kind`], but it never asks for the kind of another type.
    pub(super) fn data_parameter_kind(&mut self, parameter: Parameter) -> Option<Kind> {
        let has_variable_grades =
            || self.nodes.all().any(|(_, own)| matches!(own.kind, ast::Grade::Variable(_)));
        match self.is_a_kind_of_sets(parameter.kind)
            && self.nodes[parameter.name] == "_"
            && !has_variable_grades()
        {
            true => Some(resources::kind(EFFECT)),
            false if self.is_a_kind_of_sets(parameter.kind) => self.kind(parameter.kind?),
            false => self.parameter_kind(parameter),
        }
    }

    /// Granule's `Set T` is both a semiring and an algebra of effects. Use tells which is meant.
    fn is_a_kind_of_sets(&self, sort: Option<RingId>) -> bool {
        sort.is_some_and(
            |own| matches!(self.nodes[own], ast::Ring::Given(head, _) if self.nodes[head] == "Set"),
        )
    }

    /// An omitted kind is found from use: a field `f a` gives `f` the kind `Type -> Type`.
    pub(super) fn parameter_kind(&mut self, Parameter { name, kind }: Parameter) -> Option<Kind> {
        match kind.map(|kind| (kind, &self.nodes[kind])) {
            None => Some(Kind::of_arity(most_arguments(self.nodes, &self.nodes[name]))),
            Some((_, ast::Ring::Named(word))) if self.nodes[*word] == "_" => {
                Some(self.kind_by_use(&self.nodes[name]))
            }
            _ if self.is_a_kind_of_sets(kind) && self.kind_by_use(&self.nodes[name]).is(EFFECT) => {
                Some(resources::kind(EFFECT))
            }
            Some((kind, _)) => self.kind(kind),
        }
    }

    /// Notes the variables over semirings and kinds. That comes first, as in `{r : s, s : Semiring}` one
    /// is used before its binder.
    pub(super) fn note_sort_variables(&mut self, parameters: &[Parameter]) {
        let nodes = self.nodes;
        for Parameter { name, kind } in parameters {
            let is_a_sort = || {
                nodes.all().any(|(_, own)| matches!(own.kind, ast::Ring::Named(word) if nodes[word] == nodes[*name]))
            };
            if let Some(ast::Ring::Named(word)) = kind.map(|kind| &nodes[kind])
                && (self.language.policy().sorts.contains(&&*nodes[*word])
                    || nodes[*word] == "_" && is_a_sort())
            {
                self.sort_variables.push((&nodes[*name], &nodes[*word]));
            }
        }
    }

    /// Binds the variables of a scheme.
    pub(super) fn declare(&mut self, parameters: &[Parameter]) {
        let (nodes, mut seen, mut last) = (self.nodes, Shadowing::default(), None);
        self.note_sort_variables(parameters);
        for parameter @ Parameter { name, kind: sort } in parameters {
            self.distinct(*name, &mut seen);
            // The names of one group share a sort, whose errors are reported once.
            let kind = match last.take_if(|(own, _)| sort.is_some() && own == sort) {
                Some((_, kind)) if !self.is_unstated(*sort) => kind,
                _ => self.parameter_kind(*parameter),
            };
            match &last.insert((*sort, kind)).1 {
                Some(Kind::Sort) => {}
                Some(Kind::Grade(ring)) => {
                    let ring = self.variable_ring(ring);
                    self.grades
                        .to_mut()
                        .variables
                        .push(Variable { name: nodes[*name].clone(), ring });
                    self.order.push(Sort::Grade);
                }
                other => {
                    self.bind_parameter(&nodes[*name], other.clone().unwrap_or(Kind::Unknown));
                    self.order.push(Sort::Type);
                }
            }
        }
    }

    fn is_unstated(&self, sort: Option<RingId>) -> bool {
        sort.is_some_and(
            |own| matches!(self.nodes[own], ast::Ring::Named(word) if self.nodes[word] == "_"),
        )
    }

    /// Beside intervals, a variable of `Ext Nat` is a bound, and is taken to be finite.
    fn variable_ring(&self, stated: &Ring) -> Ring {
        let is_a_bound = *stated == Ring::Base(builtin::ext_nat())
            && !self.ring.has_factor(stated)
            && self.ring.has_factor(&Ring::Base(builtin::interval()));
        if is_a_bound { Ring::nat() } else { stated.clone() }
    }

    /// A data type as a kind.
    pub(crate) fn data_as_kind(&mut self, word: WordId) -> Option<Kind> {
        let name = &self.nodes[word];
        let is_bool = name == crate::types::data::BOOL && self.language.policy().has_builtin_bool;
        let found = self
            .scope
            .type_name(name)
            .or_else(|| is_bool.then(|| crate::GlobalName::built_in(crate::types::data::BOOL)))?;
        Some(Kind::Data(found.into()))
    }

    /// A native kind other than `Type` or an arrow.
    pub(crate) fn stated_kind(&mut self, sort: RingId) -> Option<Kind> {
        let (nodes, ring, span) = (self.nodes, self.ring, self.nodes.span(sort));
        if let ast::Ring::Named(word) = nodes[sort] {
            let name = &nodes[word];
            let indexed = match name.as_str() {
                "Grade" => return Some(Kind::Grade(ring.clone().into())),
                "Nat" if ring.has_factor(&Ring::Base(builtin::interval())) => {
                    return Some(Kind::nat());
                }
                _ if ring.lanes().any(|lane| part_named(lane, name).is_some()) => None,
                "Nat" => Some(Kind::nat()),
                "Kind" => Some(Kind::Sort),
                _ if !name.starts_with(char::is_uppercase) => {
                    Some(Kind::Variable(name.clone().into()))
                }
                _ => self.data_as_kind(word),
            };
            if let Some(kind) =
                indexed.filter(|own| own.ring().is_none() || self.language.has(Features::INDEXED))
            {
                return self.require(Features::INDEXED, "such kinds", span).map(|()| kind);
            }
        }
        self.stated_ring(sort).map(|own| Kind::Grade(own.into()))
    }

    /// The sort of a binder such as `{r : Security}`. Without `MixedSemirings` it must be the item's ring
    /// or a factor of it.
    pub(crate) fn stated_ring(&mut self, sort: RingId) -> Option<Ring> {
        let (nodes, ring, is_mixed) = (self.nodes, self.ring, self.language.has(Features::MIXED));
        let refusal = |what: &dyn std::fmt::Display| {
            let message =
                format!("`{what}` is not this item's semiring, `{ring}`, or a factor of it");
            let error = Diagnostic::new(Code::OtherSemiring, message, nodes.span(sort), "")
                .help("a scheme's variable is a `Type`, a `Grade`, or a grade of a factor");
            match (what.to_string().as_str(), self.language.has(Features::DATA) && !is_mixed) {
                ("Nat", true) => error.help("with `extension IndexedTypes` it may also be a `Nat`"),
                (_, true) => {
                    error.help("with `extension MixedSemirings` it may be of any semiring")
                }
                _ => error,
            }
        };
        let lane = |word: WordId| {
            let foreign = || is_mixed.then(|| self.scope.semiring(&nodes[word]))?;
            ring.lanes()
                .find_map(|lane| part_named(lane, &nodes[word]))
                .or_else(foreign)
                .ok_or_else(|| refusal(&nodes[word]))
        };
        let error = match ring_from(nodes, sort, &lane) {
            Ok(factor) if is_mixed || ring.has_factor(&factor) => return Some(factor),
            Ok(other) => refusal(&other),
            Err(error) => error,
        };
        self.fail(error.locate(|span| Anchor::Text(self.part, *span)))
    }
}
