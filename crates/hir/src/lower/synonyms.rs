//! Replaces each use of a type synonym by the type that it stands for.

use std::sync::Arc;

use graded_syntax::ast::TypeId;
use graded_syntax::{Code, Span};

use super::Context;
use super::suggest::counted;
use crate::types::data::{Constructor, DataType};
use crate::{Features, GlobalName, Instances, Kind, Part, Type, TypeKind};

/// Synonyms that each mention the last one twice double in size.
const MAX_NODES: u32 = 20_000;

impl Context<'_> {
    pub(super) fn meet_synonym(&mut self, name: &GlobalName, span: Span) -> Option<()> {
        if self.synonyms.iter().any(|own| own.name == *name) {
            return Some(());
        }
        let mut synonym = self.scope.data_type(name)?;
        if !synonym.serves(self.ring) {
            if !self.language.has(Features::MIXED) {
                let message = format!(
                    "`{name}` has grades of `{}`, but this item is over `{}`",
                    synonym.ring, self.ring
                );
                return self.fail(self.error(Code::OtherSemiring, message, span, ""));
            }
            synonym = Constructor { data: synonym, index: 0 }.stating_sorts().data;
        }
        let needed =
            synonym.variants.first()?.fields().next()?.features() - self.language.features();
        if let Some(feature) = needed.iter().next() {
            return self.require(feature, &format!("types like `{name}`"), span);
        }
        self.synonyms.push(synonym);
        Some(())
    }

    pub(super) fn synonym(&self, head: &Type) -> Option<Arc<DataType>> {
        let TypeKind::Base(name, _) = head.kind() else { return None };
        self.synonyms.iter().find(|own| own.name == *name).cloned()
    }

    pub(super) fn expansion(
        &mut self,
        synonym: &DataType,
        head: Type,
        arguments: &[TypeId],
        wanted: &Kind,
        span: Span,
    ) -> Option<Type> {
        let (name, kind) = (&synonym.name, self.kind_of(&head));
        if arguments.len() != kind.arity() {
            let message = format!(
                "`{name}` takes {}, and is given {}",
                counted(kind.arity(), "argument"),
                arguments.len()
            );
            let error = self.error(Code::WrongArity, message, span, "");
            return self.fail(error.help("a synonym must be given all its arguments"));
        }
        if !kind.result().fits(wanted) {
            return self.wrong_kind(&format!("`{name}`"), kind.result(), wanted, span);
        }
        let mapped = self.map.as_ref().map_or(0, |own| own.signature_grades.len());
        let (_, arguments) = self.applied(head, &kind, arguments)?.spine();
        let scheme = &synonym.variants[0].scheme;
        let ty = scheme
            .arguments()
            .next()?
            .instantiate_under_binders(&Instances::of_arguments(scheme, &arguments)?);
        if ty.size() > MAX_NODES {
            let message = format!("`{name}` stands for a type of more than {MAX_NODES} parts");
            return self.fail(
                self.error(Code::TooLarge, message, span, "").help("declare it with `data`"),
            );
        }
        if let (Some(map), Part::Signature) = (&mut self.map, self.part) {
            map.signature_grades.truncate(mapped);
            ty.any(&mut |own| {
                map.signature_grades.extend(own.kind().grade().map(|_| None));
                false
            });
        }
        Some(ty)
    }
}
