//! Haskell's terms. In GHC 9.0 a `case` is not linear, so a linear match is `t & \case`. GHC infers
//! multiplicities poorly, so a term is annotated where no signature determines them.

use std::cell::{Cell, OnceCell};

use graded_grades::{Grade, VariableId};
use graded_hir::core::{Case, Clause, Core, LocalId, Term, TermId, position, term_types};
use graded_hir::types::data::Head;
use graded_hir::types::derived::Verb;
use graded_hir::types::primitive::{Constant, Primitive};
use graded_hir::{Features, Instances, Signature, TermTypes, Type, TypeKind};
use graded_syntax::ast::Shape;
use graded_syntax::descend;
use pretty::DocAllocator;
use smol_str::SmolStr;

use super::actions;
use super::types::TypeWriter;
use super::uses::{Instance, Uses};
use super::{Context, derived};
use crate::emit::layout::{Doc, Layout, Level, Phrase, render};
use crate::emit::shapes;
use graded_hir::types::resources::operations::Operation;

/// Whether GHC checks a term against a known type, or must infer it.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Known,
    Unknown,
}

pub(super) struct TermWriter<'a> {
    context: &'a Context<'a>,
    layout: &'a Layout<'a>,
    core: &'a Core,
    types: &'a TypeWriter<'a>,
    /// Most definitions need none.
    term_types: OnceCell<TermTypes>,
    locals: &'a [SmolStr],
    /// A derived operation that was met, and could not be written.
    pub(super) underivable: Cell<Option<Verb>>,
}

pub(super) fn quoted(text: &str, quote: char) -> String {
    let escape = |letter: char| match letter {
        '\n' => "\\n".to_owned(),
        _ if letter == quote || letter == '\\' => format!("\\{letter}"),
        ' '..='~' => letter.to_string(),
        _ => format!("\\{}{}", letter as u32, if quote == '"' { "\\&" } else { "" }),
    };
    format!("{quote}{}{quote}", text.chars().map(escape).collect::<String>())
}

fn has_multiplicity(ty: &Type) -> bool {
    ty.features().intersects(
        Features::BOXES | Features::LINEAR_ARROW | Features::GRADED_ARROW | Features::PLAIN_ARROW,
    )
}

impl<'a> TermWriter<'a> {
    pub(super) fn new(context: &'a Context<'a>, core: &'a Core, types: &'a TypeWriter<'a>) -> Self {
        TermWriter {
            context,
            layout: context.layout,
            core,
            types,
            term_types: OnceCell::new(),
            locals: &context.names.locals,
            underivable: Cell::default(),
        }
    }

    pub(super) fn equations(&self, name: &str, most_parameters: Option<usize>) -> Doc<'a> {
        let layout = self.layout;
        let equation = |clause: Clause| {
            let left = layout.apply(layout.atom(name), self.patterns(&clause)).1 + " =";
            layout.hang(left, || self.term(clause.body, Position::Known).1)
        };
        layout.docs.intersperse(
            shapes::equations(self.core, self.locals, most_parameters).into_iter().map(equation),
            layout.docs.hardline(),
        )
    }

    fn type_of(&self, term: TermId) -> &Type {
        &self.term_types.get_or_init(|| term_types(self.core))[term]
    }

    fn helper(&self, name: &'static str) -> Phrase<'a> {
        self.layout.atom(self.context.names.helper(name))
    }

    fn local(&self, local: LocalId) -> Phrase<'a> {
        self.layout.atom(self.context.names.variable(&self.locals[position(local)]))
    }

    fn patterns(&self, clause: &Clause) -> Vec<Phrase<'a>> {
        shapes::patterns(clause, &|local| self.local(local), &|head, parts| self.built(head, parts))
    }

    /// A constructor with its parts, in a pattern or a term.
    fn built(&self, head: &Head, parts: Vec<Phrase<'a>>) -> Phrase<'a> {
        let layout = self.layout;
        let (constructor, literal) = match head {
            Head::Unit | Head::Pair => return layout.tuple(parts),
            Head::Packed => return parts.into_iter().next().expect("a package has a content"),
            Head::Boxed => return layout.apply(self.helper("Box"), parts),
            Head::Inject(side) => {
                return layout.apply(layout.atom(side.pick("P.Left", "P.Right")), parts);
            }
            Head::Data(own) => {
                return layout.apply(layout.atom(self.context.names.constructor(own)), parts);
            }
            Head::Constant(Constant::Int(value)) => ("Int", value.to_string()),
            Head::Constant(Constant::Float(value)) => ("Float", format!("{value:?}")),
            Head::Constant(Constant::Char(letter)) => {
                ("Char", self.literal(&letter.to_string(), '\''))
            }
            Head::Constant(Constant::String(text)) => ("String", self.literal(text, '"')),
        };
        let level = if literal.starts_with('-') { Level::Operation } else { Level::Atom };
        layout.apply(self.helper(constructor), [Phrase(level, layout.text(literal))])
    }

    fn literal(&self, text: &str, quote: char) -> String {
        self.context.extras.borrow_mut().letters.extend(text.chars().filter(|own| !own.is_ascii()));
        quoted(text, quote)
    }

    /// The function that makes a box.
    fn boxer(&self, uses: Uses) -> Phrase<'a> {
        match uses {
            Uses::One => self.helper("one"),
            Uses::Open(_) => Phrase(
                Level::Application,
                self.helper("at").1
                    + self.layout.text(format!(" @{}", self.types.multiplicity(uses))),
            ),
            _ => self.helper("many"),
        }
    }

    /// A use of a definition. Its multiplicities are stated, unless the variables among its `arguments` tell them.
    fn global(
        &self,
        signature: &Signature,
        given: Option<&Instances>,
        arguments: &[TermId],
    ) -> Phrase<'a> {
        let (layout, scheme) = (self.layout, &signature.scheme);
        let instance = Instance::of(
            scheme,
            given.iter().flat_map(|given| &given.grades).map(|own| self.types.instance.uses(own)),
        );
        let types = given.map(|own| &own.types).filter(|all| {
            all.iter().any(has_multiplicity) && all.iter().all(|own| self.types.can_write(own))
        });
        let is_told = |index: usize| {
            let variable = Grade::Variable(VariableId(index as u32));
            let mut known = scheme
                .arguments()
                .zip(arguments)
                .filter(|(_, own)| matches!(self.core.terms[**own], Term::Local(_)));
            known.any(|(ty, _)| ty.any(&mut |own| own.kind().grade() == Some(&variable)))
        };
        let stated =
            instance.0.iter().filter(|_| types.is_some() || !(0..instance.0.len()).all(is_told));
        let multiplicities =
            stated.map(|own| format!(" @{}", self.types.multiplicity(*own))).collect();
        let name = layout.text(self.context.reference(&signature.name, instance, multiplicities));
        let Some(types) = types else { return Phrase(Level::Atom, name) };
        Phrase(
            Level::Application,
            name + layout.docs.concat(
                types
                    .iter()
                    .map(|ty| layout.text(" @") + self.types.ty(ty).at(Level::Atom).group()),
            ),
        )
    }

    fn annotated(&self, id: TermId) -> Phrase<'a> {
        if !self.types.can_write(self.type_of(id)) {
            return self.term(id, Position::Known);
        }
        let term = self.term(id, Position::Known).at(Level::Operation);
        Phrase(
            Level::Atom,
            self.layout
                .hang(term, || self.layout.text(":: ") + self.types.ty(self.type_of(id)).1.group())
                .parens(),
        )
    }

    fn inner(&self, id: TermId) -> Phrase<'a> {
        self.term(id, Position::Unknown)
    }

    /// A scrutinee or the head of an application. The terms after it depend on its type, so it is
    /// annotated where GHC could leave that open.
    fn subject(&self, id: TermId) -> Phrase<'a> {
        match &self.core.terms[id] {
            Term::Construct(construction) if !construction.instances.types.is_empty() => {
                self.annotated(id)
            }
            Term::Inject(..) | Term::Case(_) => self.annotated(id),
            Term::Pair(left, right) => {
                descend(|| self.layout.pair(self.subject(*left), self.subject(*right)))
            }
            Term::Promote(inner, grade) => self.layout.apply(
                self.boxer(self.types.instance.uses(grade)),
                [descend(|| self.subject(*inner))],
            ),
            _ => self.inner(id),
        }
    }

    fn term(&self, id: TermId, position: Position) -> Phrase<'a> {
        let (layout, instance, term) = (self.layout, self.types.instance, &self.core.terms[id]);
        descend(|| match term {
            Term::Promote(inner, grade) => {
                layout.apply(self.boxer(instance.uses(grade)), [self.inner(*inner)])
            }
            _ if let Some(head) = term.head() => self
                .built(&head, term.children().iter().map(|(_, part)| self.inner(*part)).collect()),
            Term::Local(local) => self.local(*local),
            Term::Global(signature, given) => self.global(signature, given.as_deref(), &[]),
            Term::Lambda(..) if position == Position::Unknown => self.annotated(id),
            _ if let Some(clause) = shapes::parameter(self.core, id, |_| true) => {
                let head =
                    layout.text("\\") + self.patterns(&clause).remove(0).at(Level::Atom) + " ->";
                Phrase(Level::Open, layout.hang(head, || self.term(clause.body, Position::Known).1))
            }
            Term::Apply(..) => {
                let (head, arguments) = shapes::spine(self.core, id);
                let passed = Vec::from_iter(arguments.iter().map(|(own, _)| *own));
                let function = match &self.core.terms[head] {
                    Term::Global(used, given) => self.global(used, given.as_deref(), &passed),
                    _ => self.subject(head),
                };
                layout.apply(
                    function,
                    arguments.into_iter().map(|(own, _)| self.term(own, Position::Known)),
                )
            }
            Term::Operate(operation) => {
                let mut operands = operation.operands.iter().map(|operand| self.inner(*operand));
                match operation.primitive {
                    Primitive::Infix(operator)
                        if let Some((left, right)) = operands.next().zip(operands.next()) =>
                    {
                        layout.infix(left, operator.symbol(), right)
                    }
                    Primitive::Function(function) => {
                        layout.apply(self.helper(function.name), operands)
                    }
                    _ => layout.apply(self.helper("negate"), operands),
                }
            }
            Term::Derive(own) if let Verb::Built(operation) = own.derived.verb => {
                match (operation, actions::helper(operation), &*own.operands) {
                    (Operation::Widen, _, [action]) => self.term(*action, position),
                    (Operation::Bind, Some(helper), [action, rest])
                        if let Some(clause) = shapes::parameter(self.core, *rest, |_| true) =>
                    {
                        let head = self.subject(*action).at(Level::Application)
                            + " `"
                            + self.helper(helper).1
                            + "` \\"
                            + self.patterns(&clause).remove(0).at(Level::Atom)
                            + " ->";
                        Phrase(Level::Open, head + layout.docs.line() + self.inner(clause.body).1)
                    }
                    (_, Some(helper), operands) => layout.apply(
                        self.helper(helper),
                        operands.iter().map(|own| self.term(*own, Position::Known)),
                    ),
                    _ => {
                        self.underivable.set(Some(own.derived.verb));
                        layout.atom("")
                    }
                }
            }
            Term::Derive(own) => {
                let function =
                    derived::function(self.context, self.types, &self.core.data_types, own);
                self.underivable
                    .set(self.underivable.get().or(function.is_none().then_some(own.derived.verb)));
                layout.apply(
                    function.unwrap_or_else(|| layout.atom("")),
                    [self.term(own.operands[0], Position::Known)],
                )
            }
            // GHC infers these. One over a type is checked against the field or the parameter that it is for.
            Term::TypeLambda(own, inner) if self.core.parameter(*own).kind.ring().is_none() => {
                self.term(*inner, Position::Known)
            }
            Term::TypeLambda(_, inner) | Term::TypeApply(inner, _) => self.term(*inner, position),
            Term::Case(case) if position == Position::Unknown && case.result.is_some() => {
                self.annotated(id)
            }
            Term::Case(branching) => self.branching(branching),
            Term::Push(shape, inner)
                if let TypeKind::Boxed(_, grade) = self.type_of(*inner).kind() =>
            {
                let (boxed, again) =
                    (self.context.names.helper("Box"), render(self.boxer(instance.uses(grade)).1));
                let arms = match shape {
                    Shape::Unit => format!("{boxed} () -> ()"),
                    Shape::Pair => format!("{boxed} (x, y) -> ({again} x, {again} y)"),
                    Shape::Sum => format!(
                        "{boxed} (P.Left x) -> P.Left ({again} x); {boxed} (P.Right y) -> P.Right ({again} y)"
                    ),
                };
                let function = layout.text(format!(" & \\case {{ {arms} }}"));
                Phrase(Level::Open, self.subject(*inner).at(Level::Application) + function)
            }
            _ => unreachable!("the other terms have a head"),
        })
    }

    fn branching(&self, Case { scrutinees, clauses, .. }: &Case) -> Phrase<'a> {
        let layout = self.layout;
        let uses =
            Vec::from_iter(scrutinees.iter().map(|(_, mode)| self.types.instance.of_mode(mode)));
        let has_linear = uses.iter().any(|own| matches!(own, Uses::One | Uses::Open(_)));
        // The scrutinees form one tuple. If that is matched linearly, each of another multiplicity goes into a box.
        let together = |parts: Vec<Phrase<'a>>, wrapper: &dyn Fn(Uses) -> Phrase<'a>| {
            let wrap = |(part, uses): (Phrase<'a>, &Uses)| {
                if has_linear && *uses != Uses::One {
                    layout.apply(wrapper(*uses), [part])
                } else {
                    part
                }
            };
            layout.tuple(parts.into_iter().zip(&uses).map(wrap).collect())
        };
        let scrutinee =
            together(scrutinees.iter().map(|(own, _)| self.subject(*own)).collect(), &|own| {
                self.boxer(own)
            });
        let pattern = |clause: &Clause| together(self.patterns(clause), &|_| self.helper("Box"));
        let head = match (has_linear, &clauses[..]) {
            (true, [only]) => {
                let binding = scrutinee.at(Level::Application)
                    + " & \\"
                    + pattern(only).at(Level::Atom)
                    + " ->";
                return Phrase(Level::Open, binding + layout.docs.line() + self.inner(only.body).1);
            }
            (true, _) => scrutinee.at(Level::Application) + " & \\case {",
            (false, _) => layout.text("case ") + scrutinee.1.group() + " of {",
        };
        let arm = |clause: &Clause| {
            layout.docs.line()
                + layout.hang(pattern(clause).1 + " ->", || self.inner(clause.body).1)
        };
        let arms = layout.indented(|| layout.docs.intersperse(clauses.iter().map(arm), ";"));
        Phrase(Level::Open, (head + arms + layout.docs.line() + "}").group())
    }
}
