//! The symbols of a document and of the workspace.

use gen_lsp_types as lsp;
use graded_driver::editor::{Symbol, SymbolKind};
use graded_driver::{Error, Range};

use super::documents::{Documents, Origin};
use super::positions::Page;

const MAX_FOUND: usize = 500;

/// From the start of its first item to the end of its last.
pub(super) fn extent(symbol: &Symbol) -> Range {
    let items = || symbol.declaration.iter().chain(&symbol.body);
    let (start, end) = (items().map(|own| own.start).min(), items().map(|own| own.end).max());
    start.zip(end).map_or(symbol.selection, |(start, end)| Range { start, end })
}

pub(super) fn kinds(kind: SymbolKind) -> (lsp::SymbolKind, lsp::CompletionItemKind) {
    match kind {
        SymbolKind::Type => (lsp::SymbolKind::Enum, lsp::CompletionItemKind::Enum),
        SymbolKind::Constructor => {
            (lsp::SymbolKind::Constructor, lsp::CompletionItemKind::Constructor)
        }
        SymbolKind::Variable => (lsp::SymbolKind::Variable, lsp::CompletionItemKind::Variable),
        _ => (lsp::SymbolKind::Function, lsp::CompletionItemKind::Function),
    }
}

fn information(page: &Page, symbol: &Symbol, range: Range) -> lsp::SymbolInformation {
    let about =
        lsp::BaseSymbolInformation::new(symbol.name.clone(), kinds(symbol.kind).0, None, None);
    lsp::SymbolInformation::new(None, page.location(range), about)
}

pub(super) fn flat(page: &Page, symbols: &[Symbol]) -> Vec<lsp::SymbolInformation> {
    symbols.iter().map(|own| information(page, own, extent(own))).collect()
}

/// The constructors of a type are its children.
pub(super) fn nested(page: &Page, symbols: &[Symbol]) -> Vec<lsp::DocumentSymbol> {
    let symbol = |own: &Symbol, children: Option<Vec<lsp::DocumentSymbol>>| {
        let (name, kind) = (own.name.clone(), kinds(own.kind).0);
        let (range, selection) = (page.range(extent(own)), page.range(own.selection));
        lsp::DocumentSymbol::new(name, None, kind, None, None, range, selection, children)
    };
    let families = symbols.chunk_by(|_, next| next.kind == SymbolKind::Constructor);
    let parent = |family: &[Symbol]| {
        let children = Vec::from_iter(family[1..].iter().map(|own| symbol(own, None)));
        symbol(&family[0], Some(children).filter(|own| !own.is_empty()))
    };
    families.map(parent).collect()
}

pub(super) fn search(
    documents: &Documents,
    query: &str,
) -> Result<Vec<lsp::SymbolInformation>, Error> {
    let (query, mut found) = (query.to_lowercase(), Vec::new());
    for (name, _) in documents.known.iter().filter(|(_, own)| own.origin != Origin::Copy) {
        let (symbols, page) = (documents.compiler.symbols(name)?, documents.page(name)?);
        let matching = symbols.iter().filter(|own| own.name.to_lowercase().contains(&query));
        let room = MAX_FOUND - found.len();
        found.extend(matching.take(room).map(|own| information(&page, own, own.selection)));
    }
    Ok(found)
}
