//! The syntax trees of a definition's signature and body.
//!
//! Typing a comment inside an item shifts the spans in its tree, but changes nothing after
//! lowering. So two parses compare equal if they differ only in spans, and salsa skips their
//! dependents. The comparison reparses both texts, as the old tree may have been evicted.
//!
//! A query whose result contains spans must still rerun. [`Definition::tree`] ensures that by also
//! depending on the item's text. [`Definition::tree_for_lowering`] does not, so lowering adds that
//! dependency itself when it finds an error.

use std::sync::Arc;

use graded_hir::Part;
use graded_syntax::ast::Tree;
use graded_syntax::{Diagnostic, Dialect, Span, parse_item};

use super::Definition;
use crate::db::Db;
use crate::db::recent::{Evictable, Held};

pub(super) struct Parse {
    text: Arc<str>,
    dialect: Dialect,
    tree: Evictable<Tree>,
}

impl Parse {
    fn again(&self) -> Option<Tree> {
        parse_item(&self.text, self.dialect).ok()
    }
}

/// Salsa compares only after an edit of this very item, so two more parses cost little.
impl PartialEq for Parse {
    fn eq(&self, other: &Parse) -> bool {
        self.again().zip(other.again()).is_some_and(|(old, new)| old.is_same_but_for_spans(&new))
    }
}

/// `None` if the definition has no such item.
type Parsed = Option<Result<Parse, Box<Diagnostic<Span>>>>;

fn parse(db: &dyn Db, definition: Definition<'_>, part: Part) -> Parsed {
    let (text, dialect) = (definition.shared_text(db, part)?.clone(), definition.dialect(db));
    let tree = parse_item(&text, dialect).map_err(Box::new);
    Some(tree.map(|tree| Parse { text, dialect, tree: db.recent().keep(tree) }))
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
        self.text(db, part)?;
        self.tree_for_lowering(db, part)
    }

    /// The calling query is not rerun if only spans change. If its result contains any, it must
    /// call [`Definition::depend_on_spans`].
    pub(super) fn tree_for_lowering(self, db: &'db dyn Db, part: Part) -> Option<Held<Tree>> {
        let parse = self.parsed(db, part).as_ref()?.as_ref().ok()?;
        db.recent().recall(&parse.tree, || parse.again())
    }

    pub(super) fn depend_on_spans(self, db: &'db dyn Db) {
        _ = Part::BOTH.map(|part| self.text(db, part));
    }

    /// As [`Definition::tree_for_lowering`], for the item that has the definition's term.
    pub(super) fn term_tree(self, db: &'db dyn Db) -> Option<Held<Tree>> {
        let is_sequent = self.setting(db).as_ref()?.role.is_sequent();
        self.tree_for_lowering(db, if is_sequent { Part::Signature } else { Part::Body })
    }
}
