//! Carries comments from a source into its translation.
//!
//! No comment goes through the core. The tokens of an item and of its translation are aligned as a
//! diff aligns lines, and each comment goes between the counterparts of the tokens around it. So
//! one mechanism serves every kind of item and every output language.

use std::borrow::Cow;
use std::ops::Range;

use graded_syntax::{Span, separate_comments, token_spans};
use imara_diff::{Algorithm, Diff, InternedInput};

/// How a language writes comments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CommentStyle {
    Native,
    Granule,
    Haskell,
}

#[derive(Clone, Copy)]
pub(super) struct Comment<'a> {
    pub(super) text: &'a str,
    /// The number of newlines between it and the code or the comment before it.
    pub(super) line_breaks: usize,
    /// The space before it on its line.
    pub(super) indentation: &'a str,
}

impl Comment<'_> {
    fn is_doc(&self) -> bool {
        self.text.starts_with("---") && !self.text.starts_with("----")
    }
}

/// Whether a comment is an instruction to GHC, such as `{-# INLINE f #-}`, which no translation follows.
fn is_a_pragma(comment: &str) -> bool {
    let word = comment
        .strip_prefix("{-#")
        .and_then(|own| own.strip_suffix("#-}")?.split_whitespace().next());
    word.is_some_and(|own| {
        own.len() > 2 && own.bytes().all(|own| own.is_ascii_uppercase() || own == b'_')
    })
}

/// The comments in a stretch, and the number of newlines after the last.
pub(super) fn comments_in(stretch: &str) -> (Vec<Comment<'_>>, usize) {
    let (mut comments, mut end) = (Vec::new(), 0);
    for span in
        separate_comments(stretch).into_iter().filter(|own| !is_a_pragma(&stretch[own.range()]))
    {
        let space = &stretch[end..span.start as usize];
        let line = space.rsplit('\n').next().unwrap_or_default();
        comments.push(Comment {
            text: &stretch[span.range()],
            line_breaks: space.matches('\n').count(),
            indentation: &line[line.trim_end_matches([' ', '\t']).len()..],
        });
        end = span.end as usize;
    }
    (comments, stretch.bytes().skip(end).filter(|own| *own == b'\n').count())
}

impl CommentStyle {
    /// The comment in this language's syntax. `previous` is the comment before it, if no code is
    /// between them.
    pub(super) fn spell(self, comment: &Comment<'_>, previous: Option<&Comment<'_>>) -> String {
        let text = comment.text;
        let block = text.strip_prefix("{-").and_then(|rest| rest.strip_suffix("-}"));
        match (self, block) {
            // Granule's block comments cannot hold these characters, so use line comments.
            (CommentStyle::Granule, Some(inside)) if inside.contains(['-', '{', '\\']) => {
                let line = |line: &str| format!("-- {}", line.trim()).trim_end().to_owned();
                inside.trim().lines().map(line).collect::<Vec<_>>().join("\n")
            }
            // `{-#` would start a pragma.
            (CommentStyle::Haskell, Some(inside)) if inside.starts_with('#') => {
                format!("{{- {inside}-}}")
            }
            (CommentStyle::Haskell, None) if comment.is_doc() => {
                let goes_on = comment.line_breaks == 1 && previous.is_some_and(Comment::is_doc);
                let mark = if goes_on { "--" } else { "-- |" };
                format!("{mark} {}", text["---".len()..].trim_start()).trim_end().to_owned()
            }
            // Dashes that run on into a symbol, as in `-->`, would be an operator.
            (CommentStyle::Haskell, None) => {
                let (dashes, rest) = text.split_at(text.len() - text.trim_start_matches('-').len());
                let is_symbol = |first: char| !first.is_alphanumeric() && !first.is_whitespace();
                format!("{dashes}{}{rest}", if rest.starts_with(is_symbol) { " " } else { "" })
            }
            _ => text.to_owned(),
        }
    }

    /// Appends comments to a line that has code on it. Any further lines get `indentation`. Returns
    /// whether the last is a line comment, which no code may follow.
    pub(super) fn append(
        self,
        text: &mut String,
        comments: &[Comment<'_>],
        indentation: &str,
    ) -> bool {
        if comments.is_empty() {
            return false;
        }
        let (new_line, mut is_ended) = (format!("\n{indentation}"), false);
        for (place, comment) in comments.iter().enumerate() {
            let spelled = self.spell(comment, place.checked_sub(1).map(|own| &comments[own]));
            *text += if is_ended || comment.line_breaks > 0 { &new_line } else { " " };
            is_ended = spelled.starts_with("--");
            *text += &if is_ended { spelled.replace('\n', &new_line) } else { spelled };
        }
        is_ended
    }

    /// Copies the comments inside an item's `source` into `output`, its translation.
    pub(super) fn transplant<'a>(self, source: &str, output: &'a str) -> Cow<'a, str> {
        if separate_comments(source).is_empty() || output.starts_with(source) {
            return output.into();
        }
        let (from, to) = (token_spans(source), token_spans(output));
        let counterparts = align(source, &from, output, &to);
        // A gap is the space after an output token. Each holds the comments that go there, and
        // whether a newline must follow them.
        let mut gaps: Vec<(Vec<Comment<'_>>, bool)> = vec![Default::default(); to.len()];
        for (index, pair) in from.windows(2).enumerate() {
            let (comments, line_breaks) = comments_in(&source[between(pair[0], pair[1])]);
            if !comments.is_empty() {
                let after = counterparts.partition_point(|(own, _)| *own <= index);
                let first = after.checked_sub(1).map_or(0, |before| counterparts[before].1);
                let end = counterparts.get(after).map_or(to.len(), |(_, token)| *token);
                let mut place = best_gap(output, &to, first..end, comments[0].line_breaks > 0);
                if line_breaks > 0 {
                    place = where_a_line_can_end(output, &to, place);
                }
                let gap = &mut gaps[place];
                gap.0.extend(comments);
                gap.1 |= line_breaks > 0;
            }
        }
        self.fill(output, &to, &gaps).into()
    }

    fn fill(self, output: &str, tokens: &[Span], gaps: &[(Vec<Comment<'_>>, bool)]) -> String {
        let (mut text, mut indentation) = (String::new(), "");
        for (index, (token, (comments, ends_line))) in tokens.iter().zip(gaps).enumerate() {
            text += &output[token.range()];
            let Some(next) = tokens.get(index + 1) else {
                self.append(&mut text, comments, "  ");
                break;
            };
            let space = &output[between(*token, *next)];
            let own_line = space.rsplit_once('\n').map(|(_, own)| own);
            indentation = own_line.unwrap_or(indentation);
            if comments.is_empty() {
                text += space;
                continue;
            }
            // Indent the rest of a line that a comment breaks, so that no layout block ends there.
            let further = if &output[token.range()] == "->" { "    " } else { "  " };
            let next_line =
                own_line.map_or_else(|| format!("{indentation}{further}"), str::to_owned);
            let is_ended = self.append(&mut text, comments, &next_line);
            match is_ended || *ends_line || own_line.is_some() {
                true => text.extend(["\n", &next_line]),
                false => text += space,
            }
        }
        text
    }
}

fn between(first: Span, second: Span) -> Range<usize> {
    first.end as usize..second.start as usize
}

/// The tokens that the two texts have in common, as their indices in each.
fn align(source: &str, from: &[Span], output: &str, to: &[Span]) -> Vec<(usize, usize)> {
    let mut input = InternedInput::default();
    input.update_before(from.iter().map(|token| &source[token.range()]));
    input.update_after(to.iter().map(|token| &output[token.range()]));
    let diff = Diff::compute(Algorithm::Myers, &input);
    let kept = (0..from.len()).filter(|index| !diff.is_removed(*index as u32));
    kept.zip((0..to.len()).filter(|index| !diff.is_added(*index as u32))).collect()
}

/// The space after a token.
fn space_after<'a>(output: &'a str, tokens: &[Span], index: usize) -> &'a str {
    tokens.get(index + 1).map_or("\n", |next| &output[between(tokens[index], *next)])
}

/// Picks a gap for a comment: the first in `within` that ends a line, or else the first with any
/// space from the start of `within` on. A comment on a line of its own describes what follows, so
/// it takes the last line end instead.
fn best_gap(output: &str, tokens: &[Span], within: Range<usize>, has_own_line: bool) -> usize {
    let space = |index: &usize| space_after(output, tokens, *index);
    let spaced = || (within.start..tokens.len()).find(|index| !space(index).is_empty());
    let mut ends = within.clone().filter(|index| space(index).contains('\n'));
    (if has_own_line { ends.next_back() } else { ends.next() }).or_else(spaced).unwrap_or_default()
}

/// Moves a line break to a natural place nearby: after the `=` of a definition's first line, before
/// `then` or `else`, or after `{`.
fn where_a_line_can_end(output: &str, tokens: &[Span], gap: usize) -> usize {
    let (text, ends_line) = (
        |index: usize| &output[tokens[index].range()],
        |index: usize| space_after(output, tokens, index).contains('\n'),
    );
    if ends_line(gap) {
        return gap;
    }
    let line = &output[output[..tokens[gap].start as usize].rfind('\n').map_or(0, |end| end + 1)
        ..tokens[gap].end as usize];
    let is_in_heading = !line.starts_with(' ') && !line.contains(" =");
    let rest_of_line = (gap + 1..tokens.len()).take_while(|index| !ends_line(index - 1));
    match rest_of_line.filter(|_| is_in_heading).find(|index| text(*index) == "=") {
        Some(equals) => equals,
        None if gap > 0 && ["then", "else"].contains(&text(gap)) => gap - 1,
        None if text(gap + 1) == "{" => gap + 1,
        None => gap,
    }
}
