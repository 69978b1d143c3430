//! Granule's literals, operators and built-in functions.

use graded_grades::{Grade, VariableId};
use graded_hir::GlobalName;
use graded_hir::core::Derivation;
use graded_hir::core::{Core, Operation, Term, TermId};
use graded_hir::frontend::granule::RENAMED;
use graded_hir::types::data::BOOL;
use graded_hir::types::derived::{Subject, Verb};
use graded_hir::types::primitive::{self, Constant, Primitive};
use graded_syntax::ast::Operator;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::places::Place;
use super::resources::ALLOCATORS;
use super::terms::TermWriter;
use crate::emit::Spellings;
use crate::emit::layout::{Level, Phrase};

/// The functions that a definition's operations and literals may be written with. No variable may
/// take their names.
pub(super) fn functions_in(core: &Core, spellings: &Spellings) -> FxHashSet<SmolStr> {
    let functions = |term: &Term| -> Vec<SmolStr> {
        let names = match term {
            Term::Constant(Constant::Char(_)) => vec!["charFromInt"],
            Term::Operate(operation) => match operation.primitive.name() {
                "&&" => vec![spellings.helper("and")],
                "||" => vec![spellings.helper("or")],
                "/" => vec!["div"],
                "++" | "charToString" => vec!["stringAppend", "stringCons", "stringSnoc"],
                "/=" | "<" | "<=" | ">" | ">=" => vec!["charToInt"],
                name => Vec::from_iter(renamed(name)),
            },
            _ if let Some(operation) = term.operation() => {
                let helper = ALLOCATORS
                    .iter()
                    .find(|(own, ..)| *own == operation)
                    .map(|(_, wish, _)| spellings.helper(wish));
                [operation.name(), "use", "pure", "offer"].into_iter().chain(helper).collect()
            }
            _ => Vec::new(),
        };
        names.into_iter().map(SmolStr::new).collect()
    };
    core.terms.values().flat_map(functions).collect()
}

fn renamed(native: &str) -> Option<&'static str> {
    RENAMED.into_iter().find(|(_, own)| *own == native).map(|(granule, _)| granule)
}

/// The escape for a letter, if it needs one. Granule's escapes are those of Haskell.
fn escape(letter: char, quote: char) -> Option<String> {
    Some(match letter {
        '\n' => "\\n".to_owned(),
        '\t' => "\\t".to_owned(),
        '\r' => "\\r".to_owned(),
        _ if letter == quote || letter == '\\' => format!("\\{letter}"),
        _ if letter.is_control() || letter == char::REPLACEMENT_CHARACTER => {
            format!("\\{}{}", letter as u32, if quote == '"' { "\\&" } else { "" })
        }
        _ => return None,
    })
}

/// How tightly `gr` binds `+`, `-` and `*`. Other operators have no precedence there.
fn precedence(primitive: Primitive) -> Option<u8> {
    match primitive {
        Primitive::Infix(Operator::Add | Operator::Subtract) => Some(1),
        Primitive::Infix(Operator::Multiply) => Some(2),
        _ => None,
    }
}

impl<'a> TermWriter<'a> {
    pub(super) fn constant(&self, constant: &Constant) -> Phrase<'a> {
        let layout = self.context.layout;
        let text = match constant {
            Constant::Int(value) => value.to_string(),
            Constant::Float(value) if value.fract() == 0.0 => format!("{value}.0"),
            Constant::Float(value) => value.to_string(),
            Constant::Char(letter) => match escape(*letter, '\'') {
                // In a character literal, `gr` reads only one character after a backslash.
                Some(long) if long.len() > 2 => {
                    return layout.apply(layout.atom("charFromInt"), [layout.atom(*letter as u32)]);
                }
                escaped => format!("'{}'", escaped.unwrap_or_else(|| letter.to_string())),
            },
            Constant::String(text) => {
                let letters =
                    text.chars().map(|own| escape(own, '"').unwrap_or_else(|| own.to_string()));
                format!("\"{}\"", letters.collect::<String>())
            }
        };
        Phrase(
            if text.starts_with('-') { Level::Operation } else { Level::Atom },
            layout.text(text),
        )
    }

    /// The `c` of `charToString c`.
    fn single_letter(&self, term: TermId) -> Option<TermId> {
        let Term::Operate(operation) = &self.core.terms[term] else { return None };
        (operation.primitive.name() == "charToString").then(|| operation.operands[0])
    }

    /// The function that an operation is written with, and its arguments. `None` for an operator.
    pub(super) fn as_call(
        &self,
        Operation { primitive, operands, .. }: &Operation,
    ) -> Option<(SmolStr, Vec<TermId>)> {
        let (names, mut operands) = (&self.context.names, operands.to_vec());
        let function = match primitive.name() {
            "&&" => names.helper("and"),
            "||" => names.helper("or"),
            "/" if self.term_types[operands[0]] == primitive::named(primitive::INT) => "div".into(),
            "++" if let Some(letter) = self.single_letter(operands[0]) => {
                operands[0] = letter;
                "stringCons".into()
            }
            "++" if let Some(letter) = self.single_letter(operands[1]) => {
                operands[1] = letter;
                "stringSnoc".into()
            }
            "++" => "stringAppend".into(),
            name => renamed(name)?.into(),
        };
        Some((function, operands))
    }

    /// The function that a derived operation is written with. `gr` weakens by itself.
    pub(super) fn verb(
        &self,
        Derivation { derived, instances, .. }: &Derivation,
    ) -> Option<Phrase<'a>> {
        let (layout, name) = (self.context.layout, derived.verb.name());
        let subject = match (derived.verb, &derived.subject) {
            (Verb::Weaken, _) | (_, Subject::Counted(_) | Subject::Shape(_)) => return None,
            (Verb::Use, _) => return Some(layout.atom(name)),
            (Verb::Move, _) => {
                let is_unbounded = self.types.grade(
                    &instances.grade(&Grade::Variable(VariableId(0))),
                    &self.types.ring,
                    Level::Open,
                ) == "0..Inf";
                let ty = [primitive::INT, primitive::CHAR, primitive::STRING]
                    .into_iter()
                    .find(|own| instances.types[0] == primitive::named(own));
                return Some(layout.atom(ty.filter(|_| is_unbounded).map_or_else(
                    || self.context.lacks("`move` at this type and grade"),
                    |own| format!("move{own}"),
                )));
            }
            (Verb::Uncons | Verb::Unsnoc, Subject::Data(data)) => {
                if self.context.names.ty(&data.name) != "Maybe" {
                    self.context.lacks(format!("`{name}` for another type than `Maybe`"));
                }
                return Some(layout.atom(if derived.verb == Verb::Uncons {
                    "stringUncons"
                } else {
                    "stringUnsnoc"
                }));
            }
            (_, Subject::Factor(factor)) => {
                return Some(layout.apply(layout.atom(name), [self.constant(factor)]));
            }
            (_, Subject::Any) => self.types.ty(&instances.types[0]),
            (_, Subject::Data(data)) => layout.atom(self.context.names.ty(&data.name)),
            (_, Subject::Sum) => layout.atom(self.context.names.helper("Sum")),
            (_, Subject::Pair) => layout.atom("(,)"),
            (_, Subject::Unit) => layout.atom("()"),
        };
        Some(Phrase(
            Level::Application,
            layout.text(format!("{name} @")) + subject.at(Level::Atom).group(),
        ))
    }

    pub(super) fn derivation(&self, derivation: &Derivation, place: Place) -> Phrase<'a> {
        match self.verb(derivation) {
            Some(verb) => self.context.layout.apply(
                verb,
                [self.closed(derivation.operands[0], Place::exact_if(place == Place::Exact))],
            ),
            None => self.closed(derivation.operands[0], place),
        }
    }

    pub(super) fn operation(&self, operation: &Operation) -> Phrase<'a> {
        let (layout, Operation { primitive, operands, .. }) = (self.context.layout, operation);
        let is = |name: &'static str| self.term_types[operands[0]] == primitive::named(name);
        if primitive.gives_bool() {
            self.context.names.ty(&GlobalName::built_in(BOOL));
        }
        if let Some((function, arguments)) = self.as_call(operation) {
            let arguments = arguments.into_iter().map(|own| self.closed(own, Place::Loose));
            return layout.apply(layout.atom(function), arguments);
        }
        // `gr` takes an operand whose type is still open for an `Int`.
        let place =
            if is(primitive::FLOAT) || is(primitive::CHAR) { Place::Exact } else { Place::Loose };
        let operand = |index: usize| self.closed(operands[index], place);
        match *primitive {
            Primitive::Negate => layout.infix(
                layout.atom(if is(primitive::FLOAT) { "0.0" } else { "0" }),
                "-",
                operand(0),
            ),
            Primitive::Infix(_) if is(primitive::STRING) => {
                layout.atom(self.context.lacks("comparison of strings"))
            }
            Primitive::Infix(operator) if is(primitive::CHAR) && operator != Operator::Equal => {
                let code = |index: usize| layout.apply(layout.atom("charToInt"), [operand(index)]);
                layout.infix(code(0), operator.symbol(), code(1))
            }
            Primitive::Infix(operator) => {
                let [left, right] = [0, 1].map(|index| {
                    let (Phrase(level, doc), inner) =
                        (operand(index), &self.core.terms[operands[index]]);
                    let inner = if let Term::Operate(own) = inner {
                        precedence(own.primitive)
                    } else {
                        None
                    };
                    let binds_first = inner
                        .zip(precedence(*primitive))
                        .is_some_and(|(inner, outer)| inner >= outer + index as u8);
                    Phrase(if binds_first { Level::Atom } else { level }, doc)
                });
                layout.infix(left, operator.symbol(), right)
            }
            Primitive::Function(function)
                if function.name == "toDFloat" && self.core.terms[operands[0]].head().is_some() =>
            {
                operand(0)
            }
            Primitive::Function(function) if function.name == "charToString" => {
                layout.apply(layout.atom("stringCons"), [operand(0), layout.atom("\"\"")])
            }
            Primitive::Function(function) => {
                layout.atom(self.context.lacks(format!("function like `{}`", function.name)))
            }
        }
    }
}
