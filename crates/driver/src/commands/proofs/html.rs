//! A self-contained HTML page. A subterm of the source, its translation and their derivation steps
//! share a `data-term` attribute, which holds the subterm's span.

use std::cmp::Reverse;

use graded_hir::Anchor;
use graded_hir::core::{Core, TermId};
use graded_hir::outline::EntryKind;
use graded_hir::print::derivation::{Derivation, derive};
use graded_hir::print::erase;
use graded_syntax::classes::{Class, classes};
use graded_syntax::{Span, descend, print};
use graded_translate::Route;
use html_escape::encode_text;

use super::{judgement, too_large};
use crate::commands::check::{self, span_of};
use crate::db::{Db, SourceFile};
use crate::queries::{self, Definition, items};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// Where a term of the source's core was written.
type Locator<'a> = &'a dyn Fn(TermId) -> Option<Span>;

fn key(span: Span) -> String {
    format!("{}-{}", span.start, span.end)
}

/// `text` as HTML, with colours and with a `<span>` around each of `terms`. Each has its label. Of two
/// with one span, the earlier is the outer.
fn marked(text: &str, terms: impl Iterator<Item = (Span, String)>) -> String {
    let colours = classes(text).into_iter().filter_map(|(span, class)| {
        let name = match class {
            Class::Comment => "comment",
            Class::Keyword => "keyword",
            Class::Text => "text",
            Class::Number => "number",
            Class::Operator => "operator",
            Class::Upper => "type",
            Class::Lower => return None,
        };
        Some((span, format!("class=\"{name}\"")))
    });
    let terms = terms.map(|(span, label)| (span, format!("data-term=\"{label}\"")));
    let mut spans = Vec::from_iter(terms.chain(colours));
    spans.sort_by_key(|(span, _)| (span.start, Reverse(span.end)));
    let (mut html, mut position, mut open) = (String::new(), 0, Vec::<u32>::new());
    let mut copy = |html: &mut String, to: u32| {
        *html += &encode_text(&text[std::mem::replace(&mut position, to) as usize..to as usize])
    };
    let end = text.len() as u32;
    for (span, attribute) in
        spans.into_iter().chain([(Span { start: end, end: u32::MAX }, String::new())])
    {
        while let Some(end) = open.pop_if(|end| *end <= span.start) {
            copy(&mut html, end);
            html += "</span>";
        }
        copy(&mut html, span.start);
        if span.end <= open.last().copied().unwrap_or(end) {
            html += &format!("<span {attribute}>");
            open.push(span.end);
        }
    }
    html
}

fn coloured(text: &str) -> String {
    marked(text, std::iter::empty())
}

fn marked_source(text: &str, whole: Span, spans: &[Span]) -> String {
    let inside = spans.iter().filter(|span| whole.start <= span.start && span.end <= whole.end);
    let moved = |span: &Span| Span { start: span.start - whole.start, end: span.end - whole.start };
    marked(&text[whole.range()], inside.map(|span| (moved(span), key(*span))))
}

fn marked_translation(core: &Core, locate: Locator<'_>) -> Option<String> {
    let (tree, origins) = erase::body_with_origins(
        core,
        erase::checkable_body(core, graded_hir::AS_DECLARED)?.detail,
    );
    let labelled = print::marked_item(&tree, &|term| locate(*origins.get(term)?).map(key));
    let (mut text, mut terms, mut open) = (String::new(), Vec::new(), Vec::<usize>::new());
    for (index, piece) in labelled.split(print::MARK).enumerate() {
        match (index % 2, piece) {
            (0, _) => text += piece,
            (_, "") => {
                let (span, _): &mut (Span, String) = &mut terms[open.pop()?];
                span.end = text.len() as u32;
            }
            _ => {
                open.push(terms.len());
                terms.push((Span::from(text.len()..text.len()), piece.to_owned()));
            }
        }
    }
    Some(marked(&text, terms.into_iter()))
}

fn step(derivation: &Derivation, index: usize, locate: Locator<'_>) -> String {
    let own = &derivation.steps[index];
    let term =
        locate(own.subject).map_or(String::new(), |span| format!(" data-term=\"{}\"", key(span)));
    let line = format!("<b>{}</b> <span{term}>{}</span>", own.rule, coloured(&judgement(own, "⊢")));
    let premises: String =
        own.premises.iter().map(|premise| descend(|| step(derivation, *premise, locate))).collect();
    match own.premises.is_empty() {
        true => format!("<div class=\"axiom\">{line}</div>"),
        false => format!("<details open><summary>{line}</summary>{premises}</details>"),
    }
}

fn folded_derivation(core: &Core, locate: Locator<'_>) -> String {
    let steps = derive(core).map_or_else(too_large, |own| {
        own.conclusions.iter().map(|root| step(&own, *root, locate)).collect()
    });
    format!("<details class=\"derivation\"><summary>derivation</summary>{steps}</details>")
}

/// The HTML of one definition: its source on the left, and its translation on the right.
fn columns(
    db: &dyn Db,
    definition: Definition<'_>,
    route: Option<&Route>,
    docs: &[Span],
) -> [String; 2] {
    let (site, text) = (definition.site(db), &definition.file(db).source(db).text);
    let (core, inference) = (definition.core(db), definition.inference(db));
    let core = core.as_deref();
    // `origin` takes the term ids of inference's draft core. Inserting approximations adds terms
    // and renumbers the rest, so such a core cannot be linked to the source.
    let inference = inference
        .as_deref()
        .filter(|own| core.is_some_and(|core| core.terms.len() == own.term_count()));
    let locate =
        |term: TermId| Some(span_of(db, definition, Anchor::Expr(inference?.origin(term)?)));
    let mut spans: Vec<Span> = core
        .iter()
        .flat_map(|core| core.terms.iter())
        .filter_map(|(term, _)| locate(term))
        .collect();
    spans.sort_by_key(|span| (span.start, Reverse(span.end)));
    spans.dedup();
    let docs = docs.iter().map(|doc| coloured(&text[doc.range()]));
    let written = [site.declaration, site.body]
        .into_iter()
        .flatten()
        .map(|item| marked_source(text, item, &spans));
    let mut left = format!("<pre>{}</pre>", docs.chain(written).collect::<Vec<_>>().join("\n"));
    left.extend(
        check::errors_of(db, definition)
            .iter()
            .map(|(_, own)| format!("<p>{}</p>", encode_text(&own.message))),
    );
    left.extend(core.map(|core| folded_derivation(core, &locate)));
    let right = match route.and_then(|route| {
        Some((
            route,
            queries::translate(db, definition, queries::Form::new(db, route, None)).as_ref()?,
        ))
    }) {
        None => String::new(),
        Some((_, Err(error))) => format!("<p>{}</p>", encode_text(&error.message)),
        Some((route, Ok(printed))) => {
            let declaration = coloured(&printed.declaration);
            let translated = queries::translated_with_origins(db, definition, route);
            translated.map_or(format!("<pre>{declaration}</pre>"), |(translated, origins)| {
                let locate = |term: TermId| locate(*origins.get(term)?);
                let signature =
                    printed.body.as_ref().map_or(String::new(), |_| format!("{declaration}\n"));
                let body = marked_translation(&translated, &locate).unwrap_or_default();
                format!("<pre>{signature}{body}</pre>{}", folded_derivation(&translated, &locate))
            })
        }
    };
    [left, right]
}

pub(crate) fn page(
    db: &dyn Db,
    file: SourceFile,
    definitions: &[Definition<'_>],
    route: Option<&Route>,
) -> String {
    let (title, outline) = (encode_text(&file.source(db).path), &items(db, file).outline);
    let [from, to] = [outline.language, route.map(|route| route.target)]
        .map(|own| own.map_or("", |own| own.calculus.name()));
    let mut html = format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta \
         charset=\"utf-8\">\n<title>{title}</title>\n<style>\n{STYLE}</style>\n\
         <h1>{title}</h1>\n<section><h2>{from}</h2><h2>{to}</h2></section>\n"
    );
    for definition in definitions {
        let entries = &items(db, definition.file(db)).outline.entries;
        let start =
            definition.site(db).declaration.or(definition.site(db).body).unwrap_or_default().start;
        let entry = entries.get(entries.partition_point(|entry| entry.span.start < start));
        let docs = entry
            .filter(|entry| matches!(entry.kind, EntryKind::Declaration(_) | EntryKind::Body(_)))
            .map_or(&[][..], |entry| &entry.docs);
        let [left, right] = columns(db, *definition, route, docs);
        html += &format!("<section><div>{left}</div><div>{right}</div></section>\n");
    }
    html + &format!("<script>\n{SCRIPT}</script>\n</html>\n")
}
