//! Erasure: from the typed core back to syntax trees, for people to read and for `check` to accept.
//!
//! The core has every type and grade explicit. A [`Detail`] level says which of them are kept as
//! annotations. A *writer* builds syntax nodes, which `graded_syntax::print` turns into text.

mod data;
mod grades;
mod mentioned;
mod modalities;
mod names;
mod patterns;
mod resources;
mod schemes;
mod terms;
mod types;

use graded_grades::{Solution, solve};
use graded_syntax::ast::{self, Item, Tree};
use la_arena::ArenaMap;

pub use data::show;
pub use names::choose as local_names;
pub(crate) use patterns::show_patterns;
pub use schemes::{as_comparison, as_order, data_type};
pub use terms::Detail;
pub use types::TypeWriter;

use crate::core::{Core, TermId};
use crate::{AS_DECLARED, Features, Inference, Role, Signature, Space, Spelling, infer, lower};
use mentioned::Mentioned;
use terms::TermWriter;

/// The signature or `assume` line of a definition.
pub fn signature(signature: &Signature, spelling: Spelling<'_>) -> Tree {
    let mut writer = TypeWriter::for_signature(signature).spelled(spelling);
    writer.nodes = ast::Nodes::for_signature(3 * signature.scheme.ty.size() as usize);
    let declaration = writer.declaration(&signature.name);
    let item = match signature.role {
        Role::Assumed => Item::Assume(declaration),
        _ => Item::Signature(declaration),
    };
    Tree { item, nodes: writer.nodes }
}

/// The body of a definition, or the whole of a judgement.
pub fn body(core: &Core, detail: Detail) -> Tree {
    body_with_origins(core, detail).0
}

/// As [`body`], with the core term that each syntax node came from.
pub fn body_with_origins(core: &Core, detail: Detail) -> (Tree, ArenaMap<ast::TermId, TermId>) {
    let (tree, origins, _) = spelled_body(core, detail, AS_DECLARED);
    (tree, origins)
}

fn spelled_body<'a>(
    core: &'a Core,
    detail: Detail,
    spelling: Spelling<'a>,
) -> (Tree, ArenaMap<ast::TermId, TermId>, Mentioned) {
    let mut writer = TermWriter::new(core, detail, spelling);
    let context: Box<[ast::Assumption]> = core.context().map(|l| writer.assumption(l)).collect();
    let term =
        if core.signature.role.is_sequent() { writer.root(core.root) } else { writer.definition() };
    let equals = core.equals.map(|right| writer.root(right));
    let origins = std::mem::take(&mut writer.origins);
    let mut writer = writer.into_types();
    writer.mentioned.data_types.extend(core.data_types.iter().cloned());
    let item = match core.signature.role {
        role if role.is_sequent() => Item::Judgement {
            declaration: writer.declaration(&core.signature.name),
            context,
            term,
            equals,
        },
        _ => Item::Body { name: writer.global(Space::Value, &core.signature.name), term },
    };
    (Tree { item, nodes: writer.nodes }, origins, writer.mentioned)
}

/// As [`show`], for any number of subterms. Names are chosen once, so they agree among them.
pub(crate) fn subterm_shower(core: &Core) -> impl FnMut(TermId) -> String {
    let mut writer = TermWriter::new(core, Detail::Bare, AS_DECLARED);
    move |term| writer.show(term, false)
}

/// A tree that inference accepts, and what it found.
pub struct Checkable {
    pub tree: Tree,
    pub detail: Detail,
    pub inference: Inference,
    pub solution: Solution,
}

/// The body at the lowest [`Detail`] that inference accepts, if there is one.
pub fn checkable_body(core: &Core, spelling: Spelling<'_>) -> Option<Checkable> {
    let accepted = |detail: Detail| {
        let (tree, _, scope) = spelled_body(core, detail, spelling);
        let body = lower::body(&tree, core.language, &core.signature, &scope, None).value?;
        let inference = Some(infer(&body)).filter(Inference::has_only_grades_left)?;
        // Whether a match is complete may depend on an annotation.
        let is_complete = inference.notices.iter().all(|own| !own.is_error());
        (is_complete || detail == Detail::Everything).then_some(())?;
        let solution = solve(&inference.problem);
        solution.failures.is_empty().then_some(Checkable { tree, detail, inference, solution })
    };
    [Detail::Bare, Detail::Quantifiers, Detail::Grades, Detail::Everything]
        .into_iter()
        .filter(|detail| {
            *detail != Detail::Quantifiers
                || core.language.features().intersects(Features::FORALL | Features::INDEXED)
        })
        .find_map(accepted)
}
