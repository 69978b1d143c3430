//! Semantic tokens, which the protocol gives as numbers relative to the token before.

use gen_lsp_types::{
    SemanticToken, SemanticTokenTypes as Types, SemanticTokens, SemanticTokensLegend,
};
use graded_driver::editor::{Highlight, HighlightKind};

use super::positions::Page;

/// A token's type is its place here.
const LEGEND: [(HighlightKind, Types); 11] = [
    (HighlightKind::Comment, Types::Comment),
    (HighlightKind::Keyword, Types::Keyword),
    (HighlightKind::Text, Types::String),
    (HighlightKind::Number, Types::Number),
    (HighlightKind::Operator, Types::Operator),
    (HighlightKind::Module, Types::Namespace),
    (HighlightKind::Type, Types::Type),
    (HighlightKind::TypeVariable, Types::TypeParameter),
    (HighlightKind::Constructor, Types::EnumMember),
    (HighlightKind::Value, Types::Function),
    (HighlightKind::Variable, Types::Variable),
];

pub(super) fn legend() -> SemanticTokensLegend {
    let token_types = LEGEND.iter().map(|(_, name)| name.as_str().to_owned()).collect();
    SemanticTokensLegend { token_types, token_modifiers: Vec::new() }
}

/// A token of several lines is cut into one for each, which every client can take.
pub(super) fn encode(page: &Page, highlights: &[Highlight]) -> SemanticTokens {
    let pieces = highlights.iter().filter_map(|Highlight { range, kind, .. }| {
        let token_type = LEGEND.iter().position(|(own, _)| own == kind)? as u32;
        Some((range.start.line..=range.end.line).map(move |line| {
            let start = if line == range.start.line { range.start.column } else { 1 };
            let end = if line == range.end.line { range.end.column } else { usize::MAX };
            (line, start..end, token_type)
        }))
    });
    let (pieces, mut data, mut last_line) = (Vec::from_iter(pieces.flatten()), Vec::new(), 1);
    for on_line in pieces.chunk_by(|a, b| a.0 == b.0) {
        let line = on_line[0].0;
        // Each line is walked once, however many tokens it has.
        let (mut letters, mut column) = (page.text.line(line).chars(), 1);
        let mut units_up_to = |next: usize| -> u32 {
            let count = next - std::mem::replace(&mut column, next);
            letters.by_ref().take(count).map(|letter| letter.len_utf16() as u32).sum()
        };
        let mut delta_start = page.margin(line);
        for (_, columns, token_type) in on_line {
            delta_start += units_up_to(columns.start);
            let length = units_up_to(columns.end);
            if length > 0 {
                data.push(SemanticToken {
                    delta_line: (line - std::mem::replace(&mut last_line, line)) as u32,
                    delta_start: std::mem::replace(&mut delta_start, length),
                    length,
                    token_type: *token_type,
                    token_modifiers_bitset: 0,
                });
            }
        }
    }
    SemanticTokens { result_id: None, data }
}
