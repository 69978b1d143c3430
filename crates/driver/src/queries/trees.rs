//! The syntax trees of a definition's signature and body.
//!
//! Typing a comment inside an item shifts the spans in its tree, but changes nothing after
//! lowering. So two parses compare equal if they differ only in spans, and salsa skips their
//! dependents.
//!
//! A query whose result contains spans must still rerun. [`Definition::tree`] ensures that by also
//! depending on the item's text. [`Definition::tree_for_lowering`] does not, so lowering adds that
//! dependency itself when it finds an error.

use graded_hir::Part;
use graded_syntax::ast::Tree;
use graded_syntax::{Diagnostic, Span, parse_item};

use super::Definition;
use crate::db::Db;
use crate::db::recent::{Evictable, Held};

pub(super) struct Parse(Evictable<Tree>);

impl PartialEq for Parse {
    fn eq(&self, other: &Parse) -> bool {
        self.0.peek().is_same_but_for_spans(&other.0.peek())
    }
}

/// `None` if the definition has no such item.
type Parsed = Option<Result<Parse, Box<Diagnostic<Span>>>>;

fn parse(db: &dyn Db, definition: Definition<'_>, part: Part) -> Parsed {
    if let Some(share) = definition.share(db).clone().filter(|own| own.tree(part).is_some()) {
        let copy = move || share.tree(part).cloned().expect("it has this part");
        return Some(Ok(Parse(db.recent().keep(copy(), copy))));
    }
    let (text, dialect) = (definition.shared_text(db, part)?.clone(), definition.dialect(db));
    let tree = parse_item(&text, dialect).map_err(Box::new);
    let again = move || parse_item(&text, dialect).expect("it parsed before");
    Some(tree.map(|tree| Parse(db.recent().keep(tree, again))))
}

#[salsa::tracked]
pub(super) fn parse_signature<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Parsed {
    parse(db, definition, Part::Signature)
}

#[salsa::tracked]
pub(super) fn parse_body<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Parsed {
    parse(db, definition, Part::Body)
}

impl<'db> Definition<'db> {
    fn parsed(self, db: &'db dyn Db, part: Part) -> &'db Parsed {
        match part {
            Part::Signature => parse_signature(db, self),
            Part::Body => parse_body(db, self),
        }
    }

    pub(crate) fn syntax_errors(
        self,
        db: &'db dyn Db,
    ) -> impl Iterator<Item = (Part, &'db Diagnostic<Span>)> {
        Part::BOTH.into_iter().filter_map(move |part| {
            Some((part, &**self.parsed(db, part).as_ref()?.as_ref().err()?))
        })
    }

    /// Makes the calling query depend on the item's text, and so on the spans.
    pub(crate) fn tree(self, db: &'db dyn Db, part: Part) -> Option<Held<Tree>> {
        _ = self.text(db, part);
        self.tree_for_lowering(db, part)
    }

    /// The calling query is not rerun if only spans change. If its result contains any, it must
    /// call [`Definition::depend_on_spans`].
    pub(super) fn tree_for_lowering(self, db: &'db dyn Db, part: Part) -> Option<Held<Tree>> {
        Some(db.recent().recall(self.evictable_tree(db, part)?))
    }

    fn evictable_tree(self, db: &'db dyn Db, part: Part) -> Option<&'db Evictable<Tree>> {
        Some(&self.parsed(db, part).as_ref()?.as_ref().ok()?.0)
    }

    pub(super) fn depend_on_spans(self, db: &'db dyn Db) {
        _ = Part::BOTH.map(|part| self.text(db, part));
    }

    /// As [`Definition::tree_for_lowering`], for the item that has the definition's term.
    pub(super) fn term_tree(self, db: &'db dyn Db) -> Option<&'db Evictable<Tree>> {
        let is_sequent = self.setting(db).as_ref()?.role.is_sequent();
        self.evictable_tree(db, if is_sequent { Part::Signature } else { Part::Body })
    }
}
