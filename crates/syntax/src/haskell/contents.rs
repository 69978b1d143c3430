//! Cuts a Haskell file into items, and tells from their first tokens what they declare.

use memchr::{memchr, memmem};
use smallvec::{SmallVec, smallvec};
use smol_str::SmolStr;

use super::offside::width;
use super::{Extensions, Lexer, Token};
use crate::{Code, Diagnostic, Span};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Contents {
    pub extensions: Extensions,
    pub items: Vec<Item>,
    /// Items that stand where GHC allows none.
    pub errors: Vec<Diagnostic<Span>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    /// From the start of its first line, so that its text keeps its columns.
    pub span: Span,
    pub kind: ItemKind,
    /// What a signature, equations or an unsupported item declare.
    pub names: SmallVec<[SmolStr; 1]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ItemKind {
    Module,
    Import,
    Fixity,
    /// Also a `newtype`.
    Data,
    Synonym,
    Class,
    Instance,
    Signature,
    /// All the equations of one name, if they stand together.
    Equations,
    Foreign,
    /// A kind signature, a role or a `default`, which change nothing here.
    Ignored,
    Unsupported(&'static str),
    /// It does not parse.
    Unknown,
}

pub fn contents(text: &str) -> Contents {
    let mut extensions = Extensions::default();
    let leading = Lexer::new(text, extensions).take_while(|(token, _)| *token == Token::Comment);
    let mut start = 0;
    for (_, span) in leading {
        extensions.read(&text[span.range()]);
        start = span.end as usize;
    }
    let mut items = Vec::new();
    let mut tokens = Lexer::new(&text[start..], extensions).without_comments().peekable();
    if let Some((_, first)) = tokens.next_if(|(token, _)| *token == Token::Module)
        && let Some((_, last)) = tokens.find(|(token, _)| *token == Token::Where)
    {
        items.push(Item {
            span: first.to(last).shifted(start as u32),
            kind: ItemKind::Module,
            names: SmallVec::new(),
        });
        start += last.end as usize;
    }
    let (mut errors, mut has_declarations) = (Vec::new(), false);
    for (span, is_outdented) in split(text, start) {
        let (kind, names) = head(&text[span.range()], extensions);
        let complaint = match kind {
            ItemKind::Unknown => None,
            _ if is_outdented => Some("this is indented less than the declarations before it"),
            ItemKind::Import => has_declarations.then_some("imports come before all declarations"),
            _ => {
                has_declarations = true;
                None
            }
        };
        errors.extend(complaint.map(|own| Diagnostic::new(Code::UnexpectedToken, own, span, "")));
        match items.last_mut() {
            Some(last)
                if kind == ItemKind::Equations && last.kind == kind && last.names == names =>
            {
                last.span.end = span.end
            }
            _ => items.push(Item { span, kind, names }),
        }
    }
    // The preprocessor and braces both free an item from these rules.
    if items.iter().any(|own| matches!(own.kind, ItemKind::Unsupported(_)) && own.names.is_empty())
    {
        errors.clear();
    }
    Contents { extensions, items, errors }
}

/// The name in a file's `module` line.
pub fn module_name(text: &str) -> Option<&str> {
    let mut tokens = Lexer::new(text, Extensions::default()).without_comments();
    tokens.next().filter(|(token, _)| *token == Token::Module)?;
    Some(&text[tokens.next()?.1.range()])
}

/// An item starts at each line of code that is indented no more than the first. Each comes with whether it is
/// indented less.
fn split(text: &str, mut position: usize) -> Vec<(Span, bool)> {
    let (mut spans, mut column) = (Vec::<(Span, bool)>::new(), None);
    let line_end =
        |from: usize| memchr(b'\n', &text.as_bytes()[from..]).map_or(text.len(), |own| from + own);
    let mut openers = memmem::find_iter(text.as_bytes(), "{-").peekable();
    while position < text.len() {
        let mut end = line_end(position);
        let code = text[position..end]
            .trim_start_matches(|own: char| own.is_whitespace() || own == '\u{FEFF}');
        let mut found = (!code.is_empty())
            .then(|| (end - code.len(), end - code.len() + code.trim_end().len()));
        while openers.next_if(|own| *own < position).is_some() {}
        // Only a line that may have a comment at its start, or one that goes on past its end, is lexed.
        if code.starts_with("--") || openers.peek().is_some_and(|own| *own < end) {
            found = None;
            for (token, span) in Lexer::new(&text[position..], Extensions::default()) {
                let span = span.shifted(position as u32).range();
                if span.start > end {
                    break;
                }
                end = end.max(line_end(span.end));
                if token != Token::Comment {
                    found = Some((found.map_or(span.start, |(first, _)| first), span.end));
                }
            }
        }
        if let Some((first, last)) = found {
            let line = text[position..first].rfind('\n').map_or(position, |own| position + own + 1);
            let own = width(&text[line..first]);
            // Between braces, indentation does not count. People use that for the closing one.
            let goes_on =
                column.is_some_and(|column| own > column) || text[first..].starts_with('}');
            match spans.last_mut() {
                Some((span, _)) if goes_on => span.end = last as u32,
                _ => {
                    let is_outdented = column.replace(own).is_some_and(|before| own < before);
                    let start = if line == position { line } else { first };
                    spans.push(((start..last).into(), is_outdented));
                }
            }
        }
        position = end + 1;
    }
    spans
}

type Head = (ItemKind, SmallVec<[SmolStr; 1]>);

fn head(item: &str, extensions: Extensions) -> Head {
    use Token::*;
    let tokens = Lexer::new(item, extensions)
        .without_comments()
        .map(|(token, span)| (token, &item[span.range()]));
    let mut ahead = tokens.clone();
    let Some(first) = ahead.next() else { return (ItemKind::Unknown, SmallVec::new()) };
    let first_of = |wanted: &[Token], skipped: usize| {
        tokens
            .clone()
            .skip(skipped)
            .find(|(own, _)| wanted.contains(own))
            .map(|(_, own)| own.into())
            .into_iter()
            .collect()
    };
    let kind = match (first, ahead.next().unwrap_or((Invalid, ""))) {
        ((Data | Type, _), (Lower, "family")) => {
            return (
                ItemKind::Unsupported("type families"),
                first_of(&[Upper, Operator, ConstructorOperator], 2),
            );
        }
        ((Data | Type | Newtype, _), (Instance, _)) => ItemKind::Unsupported("type families"),
        ((Type, _), (Data, _)) => {
            return (ItemKind::Unsupported("`type data`"), first_of(&[Upper], 2));
        }
        ((Type, _), _) if tokens.clone().all(|(own, _)| own != Equals) => ItemKind::Ignored,
        ((Lower, "pattern"), _) if extensions.contains(Extensions::PATTERN_SYNONYMS) => {
            return (
                ItemKind::Unsupported("pattern synonyms"),
                first_of(&[Upper, ConstructorOperator], 1),
            );
        }
        ((Foreign, _), _) => {
            let before = tokens
                .take_while(|(own, _)| *own != DoubleColon)
                .filter(|(own, _)| matches!(own, Lower | Operator | Unboxed));
            return (
                ItemKind::Foreign,
                before.last().map(|(_, own)| own.into()).into_iter().collect(),
            );
        }
        ((Import, _), _) => ItemKind::Import,
        ((Infix, _), _) => ItemKind::Fixity,
        ((Data | Newtype, _), _) => ItemKind::Data,
        ((Type, _), _) => ItemKind::Synonym,
        ((Class, _), _) => ItemKind::Class,
        ((Instance | Deriving, _), _) => ItemKind::Instance,
        ((Default, _), _) => ItemKind::Unsupported("`default` declarations"),
        ((Template, _), _) => ItemKind::Unsupported("Template Haskell"),
        ((Preprocessor, _), _) => ItemKind::Unsupported("the C preprocessor"),
        ((OpenBrace, _), _) => ItemKind::Unsupported("braces around a module"),
        ((Lower, name), (DoubleColon, _)) => return (ItemKind::Signature, smallvec![name.into()]),
        _ => return binding(tokens, extensions),
    };
    (kind, SmallVec::new())
}

/// Reads up to the `=`, `|` or `::`. An operator outside all brackets is what the equation defines.
fn binding<'a>(tokens: impl Iterator<Item = (Token, &'a str)>, extensions: Extensions) -> Head {
    use Token::*;
    let (mut depth, mut names, mut operator, mut is_a_pattern) =
        (0usize, SmallVec::<[&str; 8]>::new(), None, false);
    let mut previous = Invalid;
    let owned =
        |names: &[&str]| names.iter().map(|own| own.trim_matches(['`', ' ']).into()).collect();
    for (token, text) in tokens {
        match token {
            OpenParen | OpenBracket | OpenBrace => depth += 1,
            CloseParen | CloseBracket | CloseBrace => depth = depth.saturating_sub(1),
            DoubleColon if depth == 0 && !names.is_empty() => {
                return (ItemKind::Signature, owned(&names));
            }
            Equals | Bar if depth == 0 => {
                return match operator.or(names.first().copied().filter(|_| !is_a_pattern)) {
                    Some(name) => (ItemKind::Equations, owned(&[name])),
                    None => {
                        (ItemKind::Unsupported("a pattern binding at the top level"), owned(&names))
                    }
                };
            }
            // The second is the `.` of `(f . g) x = …`.
            Operator
                if depth == 0
                    || depth == 1 && previous == Lower && names.len() == 1 && is_a_pattern =>
            {
                operator = operator.or(Some(text))
            }
            Operator if previous == OpenParen && (text != "-" || names.is_empty()) => {
                is_a_pattern &= !names.is_empty() || depth > 1;
                names.push(text);
            }
            Lower | Unboxed => names.push(text),
            ConstructorOperator | At if depth == 0 && names.len() == 1 && previous == Lower => {
                is_a_pattern = true
            }
            _ => {}
        }
        is_a_pattern |= previous == Invalid && !matches!(token, Lower | Unboxed);
        previous = token;
    }
    match names.first().filter(|_| !is_a_pattern) {
        _ if extensions.contains(Extensions::TEMPLATE_HASKELL) => {
            (ItemKind::Unsupported("Template Haskell"), SmallVec::new())
        }
        Some(name) => (ItemKind::Equations, owned(&[name])),
        None => (ItemKind::Unknown, SmallVec::new()),
    }
}
