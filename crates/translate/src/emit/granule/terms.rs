//! Granule's definitions and terms.

use graded_grades::Grade;
use graded_hir::core::{Clause, Core, LocalId, Operation, Term, TermId, position};
use graded_hir::data::{BOOL, Head};
use graded_hir::erase::local_names;
use graded_hir::granule::RENAMED;
use graded_hir::primitive::{self, Constant, Primitive};
use graded_hir::{Family, TermTypes, term_types};
use graded_syntax::ast::{Operator, Shape};
use graded_syntax::descend;
use pretty::DocAllocator;
use smol_str::SmolStr;

use super::types::TypeWriter;
use super::{Emphasis, Output};
use crate::emit::layout::{Doc, Layout, Level, Phrase};
use crate::shapes::{self, Branching};

/// Whether a `;` follows, which a `case` at the end of the term would take for its own.
#[derive(Clone, Copy, PartialEq)]
enum End {
    Closed,
    BeforeSemicolon,
}

pub(super) struct TermWriter<'a> {
    output: &'a Output<'a>,
    layout: &'a Layout<'a>,
    core: &'a Core,
    emphasis: Emphasis,
    types: TypeWriter<'a>,
    term_types: TermTypes,
    locals: Vec<SmolStr>,
}

/// The function of Granule that an operation is written with.
pub(super) fn builtin_for(primitive: Primitive) -> Option<&'static str> {
    match primitive.name() {
        "++" => Some("stringAppend"),
        "charToString" => Some("stringCons"),
        "==" | "/=" | "<" | "<=" | ">" | ">=" => Some("charToInt"),
        name => RENAMED.into_iter().find(|(_, native)| *native == name).map(|(own, _)| own),
    }
}

fn quoted(text: &str, quote: char) -> String {
    let escape = |letter: char| match letter {
        '\n' => "\\n".to_owned(),
        '\t' => "\\t".to_owned(),
        _ if letter == quote || letter == '\\' => format!("\\{letter}"),
        _ if letter.is_control() || letter == char::REPLACEMENT_CHARACTER => {
            format!("\\{}{}", letter as u32, if quote == '"' { "\\&" } else { "" })
        }
        _ => letter.to_string(),
    };
    format!("{quote}{}{quote}", text.chars().map(escape).collect::<String>())
}

impl<'a> TermWriter<'a> {
    pub(super) fn new(
        output: &'a Output<'a>,
        layout: &'a Layout<'a>,
        core: &'a Core,
        emphasis: Emphasis,
    ) -> Self {
        let (types, locals) = (TypeWriter::new(output, layout, &core.signature), local_names(core));
        TermWriter { output, layout, core, emphasis, types, term_types: term_types(core), locals }
    }

    pub(super) fn definition(&self) -> Doc<'a> {
        let (layout, equations) = (self.layout, shapes::equations(self.core, &self.locals));
        let written = equations.iter().enumerate().map(|(index, equation)| {
            let is_last = index + 1 == equations.len();
            let name = layout.atom(self.output.names.of(&self.core.signature.name));
            let pin = self.emphasis.annotations.then(|| self.types.pin()).flatten();
            let body = || {
                let body = self
                    .term(equation.body, if is_last { End::Closed } else { End::BeforeSemicolon });
                layout.docs.nil() + pin.map(|pin| layout.text(pin) + layout.docs.line()) + body.1
            };
            layout.docs.hardline()
                + layout.hang(layout.apply(name, self.patterns(equation)).1 + " =", body)
                + if is_last { "" } else { ";" }
        });
        self.types.signature(&self.core.signature, self.emphasis) + layout.docs.concat(written)
    }

    fn local(&self, local: LocalId) -> Phrase<'a> {
        self.layout.atom(self.output.names.of(&self.locals[position(local)]))
    }

    fn patterns(&self, clause: &Clause) -> Vec<Phrase<'a>> {
        shapes::patterns(clause, &|local| self.local(local), &|head, parts| self.built(head, parts))
    }

    /// A constructor with its parts, in a pattern or a term.
    fn built(&self, head: &Head, mut parts: Vec<Phrase<'a>>) -> Phrase<'a> {
        let (layout, names) = (self.layout, &self.output.names);
        match head {
            Head::Boxed => Phrase(Level::Atom, parts.remove(0).1.group().brackets()),
            Head::Unit | Head::Pair => layout.tuple(parts),
            Head::Inject(side) => {
                layout.apply(layout.atom(names.helper(side.pick("Inj1", "Inj2"))), parts)
            }
            Head::Data(constructor) => {
                self.output.types.borrow_mut().insert(constructor.data.name.clone());
                layout.apply(layout.atom(names.of(&constructor.variant().name)), parts)
            }
            Head::Constant(constant) => {
                let text = match constant {
                    Constant::Int(value) => value.to_string(),
                    Constant::Float(value) if value.fract() == 0.0 => format!("{value}.0"),
                    Constant::Float(value) => value.to_string(),
                    Constant::Char(letter) => quoted(&letter.to_string(), '\''),
                    Constant::String(text) => quoted(text, '"'),
                };
                Phrase(
                    if text.starts_with('-') { Level::Operation } else { Level::Atom },
                    layout.text(text),
                )
            }
        }
    }

    fn closed(&self, term: TermId) -> Phrase<'a> {
        let Phrase(level, doc) = self.term(term, End::Closed);
        Phrase(level, doc.group())
    }

    fn term(&self, id: TermId, end: End) -> Phrase<'a> {
        let (layout, term) = (self.layout, &self.core.terms[id]);
        descend(|| match term {
            _ if let Some(head) = term.head() => self
                .built(&head, term.children().iter().map(|(_, part)| self.closed(*part)).collect()),
            Term::Local(local) => self.local(*local),
            Term::Global(signature, _) => layout.atom(self.output.names.of(&signature.name)),
            Term::Lambda(..) => self.lambda(id, self.emphasis.annotations, end),
            Term::Apply(..) => {
                let (head, arguments) = shapes::spine(self.core, id);
                let head = match self.core.terms[head] {
                    Term::Lambda(..) => self.lambda(head, true, End::Closed),
                    _ => self.closed(head),
                };
                layout.apply(head, arguments.into_iter().map(|(argument, _)| self.closed(argument)))
            }
            Term::Operate(operation) => self.operation(operation),
            Term::Case(case) if case.is_if => {
                self.output.types.borrow_mut().insert(BOOL.into());
                let branch = |keyword: &str, index: usize, end: End| {
                    layout.docs.line()
                        + layout.hang(layout.text(keyword), || {
                            self.term(case.clauses[index].body, end).1
                        })
                };
                let condition = self.closed(case.scrutinees[0].0).at(Level::Operation);
                let branches = layout
                    .indented(|| branch("then", 0, End::BeforeSemicolon) + branch("else", 1, end));
                Phrase(Level::Open, (layout.text("if ") + condition + branches).group())
            }
            _ if let Some(branching) = Branching::of(term) => self.branching(branching, end),
            Term::Push(shape, inner) => {
                let [left, right] =
                    ["Inj1", "Inj2"].map(|name| move || self.output.names.helper(name));
                let arms = match shape {
                    Shape::Unit => "[()] -> ()".to_owned(),
                    Shape::Pair => "[(x, y)] -> ([x], [y])".to_owned(),
                    Shape::Sum => {
                        format!("[{0} x] -> {0} [x]; [{1} y] -> {1} [y]", left(), right())
                    }
                };
                let scrutinee = self.closed(*inner).at(Level::Operation);
                Phrase(
                    Level::Atom,
                    (layout.text("case ") + scrutinee + " of " + layout.text(arms)).parens(),
                )
            }
            _ => {
                self.output.lacks("first-class `forall`");
                layout.atom("")
            }
        })
    }

    fn lambda(&self, id: TermId, is_annotated: bool, end: End) -> Phrase<'a> {
        let Term::Lambda(local, body) = self.core.terms[id] else { unreachable!("it is a lambda") };
        let (parameter, body) = match self.core.as_function(id) {
            Some(case) if let ([only], [_]) = (&case.clauses[..], &case.scrutinees[..]) => {
                (self.patterns(only).remove(0), only.body)
            }
            _ => (self.local(local), body),
        };
        let mut parameter = parameter.at(Level::Atom);
        if is_annotated {
            parameter =
                (parameter + " : " + self.types.ty(&self.core.locals[local].ty).1.group()).parens();
        }
        Phrase(
            Level::Open,
            self.layout.hang(self.layout.text("\\") + parameter + " ->", || self.term(body, end).1),
        )
    }

    fn branching(&self, Branching { scrutinees, clauses, .. }: Branching, end: End) -> Phrase<'a> {
        let layout = self.layout;
        let pattern = |clause: &Clause| layout.tuple(self.patterns(clause));
        if let ([(scrutinee, mode)], [only]) = (&scrutinees[..], &clauses[..]) {
            let (mut pattern, mut value) =
                (pattern(only), layout.indented(|| self.closed(*scrutinee).at(Level::Operation)));
            let is_built =
                matches!(self.core.terms[*scrutinee], Term::Promote(..) | Term::Lambda(..));
            let is_linear = self.core.language.family() == Family::Linear;
            if is_linear && mode.grade().is_some_and(|scale| *scale != Grade::ONE) {
                // Nested box patterns multiply their grades, as the general `let [x]` does.
                (pattern.1, value) = (pattern.1.brackets(), value.brackets());
            } else if is_built || self.emphasis.annotations {
                pattern.1 = pattern.1
                    + " : "
                    + layout.indented(|| self.types.ty(&self.term_types[*scrutinee]).1).group();
            }
            let binding = layout.hang(layout.text("let ") + pattern.1 + " =", || value);
            return Phrase(
                Level::Open,
                binding + " in" + layout.docs.line() + self.term(only.body, end).1,
            );
        }
        let scrutinee = layout.tuple(scrutinees.iter().map(|(own, _)| self.closed(*own)).collect());
        let arm = |clause: &Clause| {
            layout.docs.hardline()
                + layout.hang(pattern(clause).1 + " ->", || {
                    self.term(clause.body, End::BeforeSemicolon).1
                })
        };
        let arms = layout.indented(|| layout.docs.intersperse(clauses.iter().map(arm), ";"));
        let case = layout.text("case ") + scrutinee.at(Level::Operation) + " of" + arms;
        if end == End::Closed {
            Phrase(Level::Open, case)
        } else {
            Phrase(Level::Atom, case.parens())
        }
    }

    fn operation(&self, Operation { primitive, operands, .. }: &Operation) -> Phrase<'a> {
        let (layout, ty) = (self.layout, &self.term_types[operands[0]]);
        let is = |name: &'static str| *ty == primitive::named(name);
        let mut parts: Vec<Phrase<'a>> =
            operands.iter().map(|operand| self.closed(*operand)).collect();
        if primitive.result_type() == Some(BOOL) {
            self.output.types.borrow_mut().insert(BOOL.into());
        }
        let function = match (*primitive, builtin_for(*primitive)) {
            (Primitive::Negate, _) => {
                return layout.infix(
                    layout.atom(if is(primitive::FLOAT) { "0.0" } else { "0" }),
                    "-",
                    parts.remove(0),
                );
            }
            (Primitive::Infix(Operator::And), _) => self.output.names.helper("and"),
            (Primitive::Infix(Operator::Or), _) => self.output.names.helper("or"),
            (Primitive::Infix(operator), code) if operator != Operator::Append => {
                if is(primitive::STRING) {
                    self.output.lacks("comparison of strings");
                }
                let code = code.filter(|_| is(primitive::CHAR));
                let mut next = || {
                    code.into_iter().fold(parts.remove(0), |letter, code| {
                        layout.apply(layout.atom(code), [letter])
                    })
                };
                return layout.infix(next(), operator.symbol(), next());
            }
            (_, Some(function)) => {
                parts.extend((primitive.name() == "charToString").then(|| layout.atom("\"\"")));
                function.into()
            }
            (_, None) => {
                self.output.lacks(format!("function like `{}`", primitive.name()));
                SmolStr::default()
            }
        };
        layout.apply(layout.atom(function), parts)
    }
}
