//! Lays translated items out in a file, with the comments that stood around their sources.

use std::borrow::Cow;

use graded_hir::outline::{Entry, EntryKind, Outline};
use graded_syntax::separate_comments;

use super::comments::{Comment, CommentStyle, comments_in};

/// An item of a source, with the comments and the space around it.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub entry: &'a Entry,
    pub source: &'a str,
    before: &'a str,
    /// What follows on its last line.
    after: &'a str,
}

/// A source, cut at its items.
pub struct Parts<'a> {
    /// The comments at the top that a blank line sets apart, such as a licence.
    pub preamble: &'a str,
    /// The leading `calculus`, `extension`, `language`, `module` and `import` lines.
    pub header: Vec<Part<'a>>,
    pub rest: Vec<Part<'a>>,
    /// What follows the last item.
    pub tail: &'a str,
}

/// The offset at which the comments that start on a stretch's first line end.
fn first_line(stretch: &str) -> usize {
    if stretch.starts_with('\n') {
        return 0;
    }
    let mut end = 0;
    for span in separate_comments(stretch) {
        if stretch[end..span.start as usize].contains('\n') {
            break;
        }
        end = span.end as usize;
    }
    end
}

/// Splits the stretch before an item into detached comments and those attached to the item. The cut
/// is after the last comment that a blank line follows.
fn split_off_attached(stretch: &str) -> (&str, &str) {
    let (spans, mut next) = (separate_comments(stretch), stretch.len());
    let is_detached = |span: &&graded_syntax::Span| {
        let space = &stretch[span.end as usize..std::mem::replace(&mut next, span.start as usize)];
        space.matches('\n').count() > 1
    };
    stretch.split_at(spans.iter().rev().find(is_detached).map_or(0, |span| span.end as usize))
}

impl<'a> Parts<'a> {
    pub fn of(text: &'a str, outline: &'a Outline) -> Parts<'a> {
        let first = outline.entries.first().map_or(text.len(), |entry| entry.span.start as usize);
        let (preamble, _) = split_off_attached(&text[..first]);
        let (mut header, mut end) = (Vec::with_capacity(outline.entries.len()), preamble.len());
        for (index, entry) in outline.entries.iter().enumerate() {
            let (span, next) = (entry.span.range(), outline.entries.get(index + 1));
            let following = &text[span.end..next.map_or(text.len(), |own| own.span.start as usize)];
            let (before, after) = (&text[end..span.start], &following[..first_line(following)]);
            end = span.end + after.len();
            header.push(Part { entry, source: &text[span], before, after });
        }
        let rest = header.split_off(header.iter().take_while(|part| part.is_header()).count());
        Parts { preamble, header, rest, tail: &text[end..] }
    }
}

impl Part<'_> {
    pub fn is_header(&self) -> bool {
        use EntryKind::*;
        matches!(self.entry.kind, Calculus | Extension(_) | Pragma(_) | Module | Import)
    }

    /// Whether it follows `previous` with no blank line, whatever the source has.
    fn stands_under(&self, previous: &EntryKind) -> bool {
        match (previous, &self.entry.kind) {
            (EntryKind::Declaration(declared), EntryKind::Body(defined)) => declared == defined,
            (EntryKind::Type(_), EntryKind::Type(_))
            | (EntryKind::Import, EntryKind::Import)
            | (_, EntryKind::Extension(_)) => self.entry.docs.is_empty(),
            _ => false,
        }
    }
}

pub struct Page {
    text: String,
    style: CommentStyle,
    /// Whether items that no blank line separates in the source stay together.
    keeps_spacing: bool,
    /// The last item, if the next may follow it directly.
    previous: Option<EntryKind>,
    /// Whether nothing is written yet but the banner.
    is_at_top: bool,
    /// Where the last item starts in its source. One that was moved from before that stands apart.
    reached: u32,
}

impl Page {
    /// The banner is any number of whole lines.
    pub fn new(banner: String, style: CommentStyle, keeps_spacing: bool) -> Page {
        Page { text: banner, style, keeps_spacing, previous: None, is_at_top: true, reached: 0 }
    }

    pub fn into_text(self) -> String {
        self.text
    }

    fn start(&mut self, is_tight: bool) {
        if !std::mem::take(&mut self.is_at_top) && !is_tight {
            self.text.push('\n');
        }
        self.previous = None;
    }

    fn lines(&mut self, comments: &[Comment<'_>]) {
        for (place, comment) in comments.iter().enumerate() {
            let previous = place.checked_sub(1).map(|own| &comments[own]);
            if previous.is_some() && comment.line_breaks > 1 {
                self.text.push('\n');
            }
            self.text.extend([comment.indentation, &self.style.spell(comment, previous), "\n"]);
        }
    }

    /// Adds text that translates no item of the source.
    pub fn block(&mut self, text: &str) {
        self.start(false);
        self.text.extend([text.trim_end(), "\n"]);
    }

    /// The comments of a stretch of source that has no item in it.
    pub fn comments(&mut self, stretch: &str) {
        let (comments, _) = comments_in(stretch);
        if let Some(first) = comments.first() {
            self.start(first.line_breaks == 1 && self.previous.is_some());
            self.lines(&comments);
        }
    }

    /// The translation of an item, with the comments that are inside its source.
    pub fn commented<'a>(&self, part: &Part<'_>, text: &'a str) -> Cow<'a, str> {
        self.style.transplant(part.source, text)
    }

    /// An item with the comments around it. `above` is a block that goes before its own comments.
    pub fn item(&mut self, part: &Part<'_>, above: Option<&str>, text: &str) {
        let is_blank = part.before.bytes().all(|own| own == b'\n');
        let (mut comments, mut line_breaks) = (Vec::new(), part.before.len());
        if !is_blank {
            let (detached, attached) = split_off_attached(part.before);
            self.comments(detached);
            (comments, line_breaks) = comments_in(attached);
        }
        above.iter().for_each(|block| self.block(block));
        let was_tight = comments.first().map_or(line_breaks, |first| first.line_breaks) < 2
            && !part.source.is_empty()
            && self.reached <= part.entry.span.start;
        self.reached = part.entry.span.start;
        let follows = |own: &EntryKind| part.stands_under(own) || (self.keeps_spacing && was_tight);
        self.start(self.previous.as_ref().is_some_and(follows));
        self.lines(&comments);
        self.text += text;
        if !part.after.is_empty() {
            self.trail(text, part.after);
        }
        self.text.push('\n');
        self.previous = Some(part.entry.kind.clone());
    }

    /// Adds the comments that follow an item's `text` on its last line.
    fn trail(&mut self, text: &str, stretch: &str) {
        let mut after = comments_in(stretch).0;
        if let Some(first) = after.first_mut()
            && separate_comments(text).last().is_some_and(|own| own.end as usize == text.len())
        {
            first.line_breaks = 1;
        }
        self.style.append(&mut self.text, &after, "  ");
    }

    /// Adds only the comments of an item that is not in the output.
    pub fn omit(&mut self, part: &Part<'_>) {
        let (comments, line_breaks) = comments_in(part.before);
        let inside = comments_in(part.source).0.into_iter().chain(comments_in(part.after).0);
        let inside = inside.map(|own| Comment { line_breaks: 1, indentation: "", ..own });
        let comments: Vec<Comment<'_>> = comments.into_iter().chain(inside).collect();
        if !comments.is_empty() {
            self.start(false);
            self.lines(&comments);
        } else if line_breaks > 1 {
            self.previous = None;
        }
    }
}
