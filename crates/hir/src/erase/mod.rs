//! From the typed core back to source trees, for people to read and for `check` to accept.

mod names;
mod terms;
mod types;

use std::sync::Arc;

use graded_syntax::ast::{self, Item, Tree};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

pub use terms::Detail;
pub use types::TypeWriter;

use crate::core::{Core, Term};
use crate::kernel::TermTypes;
use crate::lower::{self, Resolution, Scope};
use crate::{Features, Role, Signature, infer};
use terms::TermWriter;

/// The signature or `assume` line of a definition.
pub fn signature(signature: &Signature) -> Tree {
    let mut writer = TypeWriter::for_signature(signature);
    let declaration = writer.declaration();
    let item = match signature.role {
        Role::Assumed => Item::Assume(declaration),
        _ => Item::Signature(declaration),
    };
    Tree { item, nodes: writer.nodes }
}

/// The body of a definition, or the whole of a judgement.
pub fn body(core: &Core, types: &TermTypes, detail: Detail) -> Tree {
    let mut writer = TermWriter::new(core, types, detail);
    let context: Box<[ast::Assumption]> = core.context().map(|l| writer.assumption(l)).collect();
    let term = writer.root();
    let mut writer = writer.into_types();
    let item = match core.signature.role {
        Role::Judgement => Item::Judgement { declaration: writer.declaration(), context, term },
        _ => Item::Body { name: writer.word(&core.signature.name), term },
    };
    Tree { item, nodes: writer.nodes }
}

/// The body with the fewest annotations at which inference accepts it, if there is such a level.
pub fn checkable_body(core: &Core, types: &TermTypes) -> Option<Tree> {
    let globals = core.terms.values().filter_map(|term| match term {
        Term::Global(signature, _) => Some((&signature.name, signature)),
        _ => None,
    });
    let scope = Mentioned(globals.collect());
    let is_accepted = |tree: &Tree| {
        let body = lower::body(tree, core.language, &core.signature, &scope, None).value;
        body.map(|body| infer(&body)).is_some_and(|inference| {
            inference.has_only_grades_left()
                && graded_grades::solve(&inference.problem).failures.is_empty()
        })
    };
    [Detail::Bare, Detail::Quantifiers, Detail::Grades, Detail::Everything]
        .into_iter()
        .filter(|detail| *detail != Detail::Quantifiers || core.language.has(Features::FORALL))
        .map(|detail| body(core, types, detail))
        .find(is_accepted)
}

/// The definitions that a core refers to.
struct Mentioned<'a>(FxHashMap<&'a SmolStr, &'a Arc<Signature>>);

impl Scope for Mentioned<'_> {
    fn value(&self, name: &SmolStr) -> Resolution {
        self.0.get(name).map_or(Resolution::Unknown, |found| Resolution::Found(Arc::clone(found)))
    }

    fn has_type(&self, _: &SmolStr) -> bool {
        true
    }
}
