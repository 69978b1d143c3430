//! The pieces of layout that the writers share.

use graded_syntax::print::{MAX_INDENTS, WIDTH};
use pretty::{Arena, DocAllocator, DocBuilder};

pub(super) type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// A precedence: that of a phrase, or the least that a position accepts without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    /// Extends as far right as it can, like a lambda.
    Open,
    Operation,
    Application,
    Atom,
}

/// A document with the level of its outermost form.
#[derive(Clone)]
pub(super) struct Phrase<'a>(pub(super) Level, pub(super) Doc<'a>);

impl<'a> Phrase<'a> {
    pub(super) fn at(self, place: Level) -> Doc<'a> {
        if place > self.0 { self.1.parens() } else { self.1 }
    }
}

pub(super) struct Layout<'a> {
    pub(super) docs: &'a Arena<'a>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(docs: &'a Arena<'a>) -> Self {
        Layout { docs }
    }

    pub(super) fn text(&self, text: impl ToString) -> Doc<'a> {
        self.docs.text(text.to_string())
    }

    pub(super) fn atom(&self, text: impl ToString) -> Phrase<'a> {
        Phrase(Level::Atom, self.text(text))
    }

    pub(super) fn indented(&self, inner: impl FnOnce() -> Doc<'a>) -> Doc<'a> {
        let inner = inner().into_doc();
        let deeper = DocBuilder(self.docs, inner.into()).nest(2).into_doc();
        self.docs.nesting(move |columns| if columns < 2 * MAX_INDENTS { deeper } else { inner })
    }

    /// `first rest` if that fits, and otherwise `rest` indented on the next line.
    pub(super) fn hang(&self, first: Doc<'a>, rest: impl FnOnce() -> Doc<'a>) -> Doc<'a> {
        first + self.indented(|| self.docs.line() + rest()).group()
    }

    pub(super) fn apply(
        &self,
        head: Phrase<'a>,
        arguments: impl IntoIterator<Item = Phrase<'a>>,
    ) -> Phrase<'a> {
        let mut arguments = arguments.into_iter();
        let mut level = head.0;
        let spaced = |argument: Phrase<'a>| {
            level = Level::Application;
            (self.docs.line() + argument.at(Level::Atom)).group()
        };
        let arguments = self.indented(|| self.docs.concat((&mut arguments).map(spaced)));
        Phrase(level, head.at(level) + arguments)
    }

    pub(super) fn pair(&self, left: Phrase<'a>, right: Phrase<'a>) -> Phrase<'a> {
        let right = self.indented(|| self.docs.line() + right.1);
        Phrase(Level::Atom, (left.1 + "," + right).parens().group())
    }

    /// Right-nested pairs, as in `(a, (b, c))`. One part stands alone, and none give `()`.
    pub(super) fn tuple(&self, parts: Vec<Phrase<'a>>) -> Phrase<'a> {
        parts
            .into_iter()
            .rev()
            .reduce(|rest, part| self.pair(part, rest))
            .unwrap_or_else(|| self.atom("()"))
    }

    pub(super) fn infix(&self, left: Phrase<'a>, symbol: &str, right: Phrase<'a>) -> Phrase<'a> {
        let right = self.indented(|| {
            self.docs.softline() + self.text(symbol) + " " + right.at(Level::Application)
        });
        Phrase(Level::Operation, left.at(Level::Application) + right)
    }
}

pub(super) fn render(doc: Doc<'_>) -> String {
    let mut text = String::new();
    doc.render_fmt(WIDTH, &mut text).expect("writing to a string cannot fail");
    text
}
