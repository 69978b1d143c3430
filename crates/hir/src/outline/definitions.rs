//! The items that declare types and values.

use graded_syntax::ast::{Item, Operator, Tree, Variant};

use graded_syntax::{Code, Diagnostic, Span, layout, parse_item};
use smol_str::SmolStr;

use super::{EntryKind, Outline, Reader, Site};
use crate::Role;
use crate::types::data::field_key;
use crate::types::primitive;

impl Reader<'_> {
    /// Returns whether the type was declared. A built-in or repeated name is reported instead.
    pub(super) fn declare_type(&mut self, name: &SmolStr, span: Span, parses: bool) -> bool {
        if name == "K" || name == "Unit" || name.starts_with('(') {
            self.built_in(name, span);
        } else if let Some(&(first, _)) = self.outline.types.get(name) {
            self.repeated(name, "is declared twice", span, first);
        } else {
            return self.outline.types.insert(name.clone(), (span, parses)).is_none();
        }
        false
    }

    pub(super) fn built_in(&mut self, name: &SmolStr, span: Span) {
        let message = format!("`{name}` is built in, and cannot be declared");
        self.report(
            Some(name),
            Diagnostic::new(Code::RepeatedName, message, self.heading(span), ""),
        );
    }

    /// Declares a data type and its constructors. A syntax error is not reported here, but when the
    /// item is parsed for lowering.
    pub(super) fn data_type(&mut self, name: SmolStr, span: Span) -> Option<EntryKind> {
        if primitive::TYPES.contains(&name.as_str()) {
            self.built_in(&name, span);
            return None;
        }
        let tree = parse_item(&self.text[span.range()], self.dialect).ok();
        let data = tree.as_ref().and_then(|tree| {
            if let Item::Data(data) = &tree.item { Some((data, &tree.nodes)) } else { None }
        });
        if !self.declare_type(&name, span, data.is_some()) {
            return None;
        }
        let index = self.outline.definitions.len();
        let constructors = match (data, self.dialect.surface().constructors_of_unparsed) {
            (Some((data, nodes)), _) => {
                let names = data.constructors.iter().map(Variant::name);
                names.map(|word| (nodes[word].clone(), nodes.span(word))).collect()
            }
            (None, Some(scan)) => scan(&self.text[span.range()]),
            (None, None) => Vec::new(),
        };
        for (constructor, at) in constructors {
            let at = at.shifted(span.start);
            let (first, _) =
                *self.outline.constructors.entry(constructor.clone()).or_insert((at, index));
            if first != at {
                let message = format!("`{constructor}` is a constructor twice");
                let error = Diagnostic::new(Code::RepeatedName, message, at, "again here");
                self.report(Some(&name), error.label(first, "first here"));
            }
        }
        for (label, at) in data.iter().flat_map(|(data, nodes)| {
            let fields = data.constructors.iter().flat_map(|own| {
                if let Variant::Record(_, fields) = own { &fields[..] } else { &[] }
            });
            fields.map(|(word, _)| (&nodes[*word], nodes.span(*word).shifted(span.start)))
        }) {
            let (first, owner) =
                *self.outline.constructors.entry(field_key(label)).or_insert((at, index));
            if owner != index {
                let error = Diagnostic::new(
                    Code::RepeatedName,
                    format!("`{label}` is a field of two types"),
                    at,
                    "again here",
                );
                self.report(Some(&name), error.label(first, "first here"));
            }
        }
        Some(self.add_data(name, span))
    }

    pub(super) fn fixity(&mut self, span: Span) -> Option<EntryKind> {
        let Tree { item: Item::Fixity(fixity, names), nodes } = self.parse(None, span)? else {
            return None;
        };
        for word in names {
            if self.is_definable(&nodes[word], span)
                && self.outline.fixities.insert(nodes[word].clone(), fixity).is_some()
            {
                let message = format!("`{}` has two fixities", nodes[word]);
                self.report(
                    None,
                    Diagnostic::new(
                        Code::RepeatedName,
                        message,
                        nodes.span(word).shifted(span.start),
                        "again here",
                    ),
                );
            }
        }
        Some(EntryKind::Fixity)
    }

    /// Reports an operator whose uses would mean something else, as `a +- b` means `a + (-b)`.
    fn is_definable(&mut self, name: &SmolStr, span: Span) -> bool {
        let Some(symbol) = name.strip_prefix('(').and_then(|own| own.strip_suffix(')')) else {
            return true;
        };
        let is_taken = [symbol, symbol.trim_end_matches('-')]
            .into_iter()
            .any(|own| Operator::of_symbol(own).is_some());
        if is_taken {
            self.built_in(name, span);
        }
        !is_taken
    }

    pub(super) fn add_data(&mut self, name: SmolStr, span: Span) -> EntryKind {
        let index = self.outline.definitions.len();
        self.outline.values.insert(name.clone(), index);
        let (role, ring) = (Role::Data, self.ring.clone());
        self.outline.definitions.push(Site {
            name,
            role,
            ring,
            is_inferred: false,
            is_local: false,
            declaration: Some(span),
            body: None,
        });
        EntryKind::Declaration(index)
    }

    fn repeated(&mut self, name: &SmolStr, complaint: &str, span: Span, first: Span) {
        let message = format!("`{name}` {complaint}");
        let error = Diagnostic::new(Code::RepeatedName, message, self.heading(span), "again here");
        self.report(Some(name), error.label(self.heading(first), "first here"));
    }

    pub(super) fn definition(
        &mut self,
        kind: layout::ItemKind,
        name: SmolStr,
        span: Span,
    ) -> Option<EntryKind> {
        if !self.is_definable(&name, span) {
            return None;
        }
        let Outline { values, definitions, entries, .. } = &mut self.outline;
        let index = *values.entry(name.clone()).or_insert(definitions.len());
        if index == definitions.len() {
            let (name, role, ring) = (name.clone(), Role::Definition, self.ring.clone());
            definitions.push(Site {
                name,
                role,
                ring,
                is_inferred: false,
                is_local: false,
                declaration: None,
                body: None,
            });
        }
        let site = &mut definitions[index];
        let role = match kind {
            layout::ItemKind::Assume => Role::Assumed,
            layout::ItemKind::Judgement => Role::Judgement,
            layout::ItemKind::Equation => Role::Equation,
            _ => Role::Definition,
        };
        let is_body = kind == layout::ItemKind::Body;
        // Equations that follow each other are one item.
        if let (Some(body), Some(last)) = (&mut site.body, entries.last_mut())
            && is_body
            && last.kind == EntryKind::Body(index)
            && last.span.end == self.previous_end
        {
            (body.end, last.span.end) = (span.end, span.end);
            return None;
        }
        let clash = match (site.declaration, site.body) {
            (_, Some(first)) if is_body => {
                Some(("has equations that do not stand together", first))
            }
            (Some(first), _) if !is_body => Some(("is declared twice", first)),
            (Some(first), _) | (_, Some(first)) if role != site.role => {
                Some(("is not a definition, so it takes no separate body", first))
            }
            _ => None,
        };
        if let Some((complaint, first)) = clash {
            // A signature with its colon missing looks like a second body. So report the clash only
            // if both items parse.
            if !self.parses(first) {
                self.broken.insert(name.clone());
            }
            if self.parse(Some(&name), span).is_some() && !self.broken.contains(&name) {
                self.repeated(&name, complaint, span, first);
            }
            return None;
        }
        site.role = role;
        *(if is_body { &mut site.body } else { &mut site.declaration }) = Some(span);
        if site.ring != self.ring
            && let (Some(own), Some(other)) = (site.ring.take(), &self.ring)
        {
            let message =
                format!("`{name}` stands partly under `{own}` and partly under `{other}`");
            let error = Diagnostic::new(Code::OtherSemiring, message, self.heading(span), "");
            let help = "put its signature and its body under one `semiring` line";
            self.report(Some(&name), error.help(help));
        }
        Some(if is_body { EntryKind::Body(index) } else { EntryKind::Declaration(index) })
    }
}
