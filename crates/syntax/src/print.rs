//! Lays a tree out as source text. Parsing the result gives the same tree.

use pretty::{Arena, DocAllocator, DocBuilder};

use crate::ast::{
    Annotation, Arm, Arrow, Data, Declaration, Grade, GradeId, Instance, Item, Literal, Nodes,
    Operator, Parameter, Pattern, PatternId, Ring, RingId, Scheme, SemiringBody, Term, TermId,
    Tree, Type, TypeId, Variant, WordId,
};
use crate::{Dialect, descend};

pub const WIDTH: usize = 80;
/// Wide enough for anything, with room for the layout's arithmetic.
const ONE_LINE: usize = usize::MAX / 4;
/// Indenting deeper would make the text of a deep term quadratic in its size.
pub const MAX_INDENTS: usize = 30;

/// An item, laid out to the page, without a final newline.
pub fn item(tree: &Tree) -> String {
    let arena = Arena::new();
    render(&Printer::new(&arena, &tree.nodes).item(&tree.item), WIDTH)
}

pub fn item_on_one_line(tree: &Tree) -> String {
    let arena = Arena::new();
    render(&Printer::new(&arena, &tree.nodes).item(&tree.item), ONE_LINE)
}

pub fn ring(nodes: &Nodes, ring: RingId) -> String {
    let arena = Arena::new();
    render(&Printer::new(&arena, nodes).ring(ring), ONE_LINE)
}

/// A term on one line.
pub fn term(nodes: &Nodes, term: TermId) -> String {
    let arena = Arena::new();
    render(&Printer::new(&arena, nodes).term(term, TermLevel::Open).group(), ONE_LINE)
}

pub fn pattern(nodes: &Nodes, pattern: PatternId, as_atom: bool) -> String {
    let arena = Arena::new();
    render(&Printer::new(&arena, nodes).pattern(pattern, as_atom), ONE_LINE)
}

/// A type on one line.
pub fn ty(nodes: &Nodes, ty: TypeId, dialect: Dialect) -> String {
    let arena = Arena::new();
    render(
        &Printer { dialect, ..Printer::new(&arena, nodes) }.ty(ty, TypeLevel::Function).group(),
        ONE_LINE,
    )
}

/// A grade as it stands between square brackets.
pub fn grade(nodes: &Nodes, grade: GradeId) -> String {
    let arena = Arena::new();
    render(&Printer::new(&arena, nodes).grade(grade, GradeLevel::Sum), ONE_LINE)
}

/// A grade with its `%`, in parentheses if it needs them.
pub fn marked_grade(nodes: &Nodes, grade: GradeId) -> String {
    let arena = Arena::new();
    render(&Printer::new(&arena, nodes).marked(grade), ONE_LINE)
}

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

fn render(doc: &Doc<'_>, width: usize) -> String {
    let mut text = String::new();
    doc.render_fmt(width, &mut text).expect("writing to a string cannot fail");
    text
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum TermLevel {
    /// Binders, which run as far right as they can.
    Open,
    /// Beside an operator of this level.
    Operand(u16),
    Application,
    Atom,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum TypeLevel {
    Function,
    Sum,
    Product,
    Boxed,
    Applied,
    Atom,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum GradeLevel {
    Sum,
    Product,
    Atom,
}

#[derive(Clone, Copy)]
struct Printer<'a> {
    docs: &'a Arena<'a>,
    nodes: &'a Nodes,
    indents: usize,
    /// Only types are printed in Granule's way, for messages.
    dialect: Dialect,
}

fn parenthesise_if(needed: bool, doc: Doc<'_>) -> Doc<'_> {
    if needed { doc.parens() } else { doc }
}

impl<'a> Printer<'a> {
    fn new(docs: &'a Arena<'a>, nodes: &'a Nodes) -> Self {
        Printer { docs, nodes, indents: 0, dialect: Dialect::Native }
    }

    fn text(self, text: &'a str) -> Doc<'a> {
        self.docs.text(text)
    }

    fn word(self, word: WordId) -> Doc<'a> {
        self.text(&self.nodes[word])
    }

    fn line(self) -> Doc<'a> {
        self.docs.line()
    }

    /// Lines that break inside `inner` are indented one step further.
    fn indented(self, inner: impl FnOnce(Self) -> Doc<'a>) -> Doc<'a> {
        let doc = inner(Printer { indents: self.indents + 1, ..self });
        if self.indents < MAX_INDENTS { doc.nest(2) } else { doc }
    }

    /// `first rest` if that fits, and otherwise `rest` indented on the next line.
    fn hang(self, first: Doc<'a>, rest: impl FnOnce(Self) -> Doc<'a>) -> Doc<'a> {
        first + self.indented(|inner| inner.line() + rest(inner)).group()
    }

    fn list(self, elements: impl Iterator<Item = Doc<'a>>) -> Doc<'a> {
        self.docs.intersperse(elements, self.text(",") + self.docs.softline())
    }

    fn item(self, item: &'a Item) -> Doc<'a> {
        match item {
            Item::Calculus(name) => self.text("calculus ") + self.word(*name),
            Item::Extension(name) => self.text("extension ") + self.word(*name),
            Item::Semiring(ring) => self.text("semiring ") + self.ring(*ring),
            Item::NewSemiring(name, body) => {
                self.text("semiring ") + self.word(*name) + self.semiring_body(body).nest(2)
            }
            Item::Type(name) => self.text("type ") + self.word(*name),
            Item::Assume(declaration) => self.text("assume ") + self.signature(declaration),
            Item::Signature(declaration) => self.signature(declaration),
            Item::Import(parts) => self.text("import ") + self.words(parts, "."),
            Item::Module { .. } => self.text("module"),
            Item::Data(data) => self.data(data),
            Item::Body { name, term } => match &self.nodes[*term] {
                Term::Equations(equations) => {
                    let equations = equations
                        .iter()
                        .map(|own| self.equation(own.name, &own.parameters, own.body));
                    self.docs.intersperse(equations, self.docs.hardline())
                }
                _ => {
                    let (mut parameters, mut body) = (Vec::new(), *term);
                    while let Term::Lambda(parameter, inner) = self.nodes[body]
                        && !matches!(self.nodes[parameter], Pattern::Annotated(..))
                    {
                        parameters.push(parameter);
                        body = inner;
                    }
                    self.equation(*name, &parameters, body)
                }
            },
            Item::Judgement { declaration, context, term, equals } => {
                let keyword = if equals.is_some() { "equation " } else { "judgement " };
                let heading = self.text(keyword) + self.word(declaration.name) + " :";
                self.hang(heading, |inner| {
                    let assumptions = context.iter().map(|assumption| {
                        inner.annotated(inner.word(assumption.name), assumption.annotation)
                    });
                    let context = match context.is_empty() {
                        true => inner.docs.nil(),
                        false => inner.list(assumptions) + inner.line(),
                    };
                    let side = |side: TermId| {
                        inner.indented(|inner| inner.term(side, TermLevel::Open)).group()
                    };
                    let term =
                        side(*term) + equals.map(|right| inner.line() + "=== " + side(right));
                    let ty = inner.enclosed_type(declaration.ty);
                    inner.scheme(declaration) + context + "|- " + term + inner.line() + ": " + ty
                })
            }
        }
    }

    fn equation(self, name: WordId, parameters: &[PatternId], body: TermId) -> Doc<'a> {
        let parameters = parameters
            .iter()
            .map(|parameter| self.docs.softline() + self.pattern(*parameter, true));
        self.hang(self.word(name) + self.docs.concat(parameters).nest(4) + " =", |inner| {
            inner.term(body, TermLevel::Open)
        })
    }

    fn data(self, data: &'a Data) -> Doc<'a> {
        let parameters = data.parameters.iter().map(|Parameter { name, kind }| {
            self.text(" ")
                + kind.map_or(self.word(*name), |kind| {
                    (self.word(*name) + " : " + self.ring(kind)).parens()
                })
        });
        let heading = self.text("data ") + self.word(data.name) + self.docs.concat(parameters);
        let constructors = data.constructors.iter().enumerate().map(|(index, variant)| {
            let (name, fields) = match variant {
                Variant::Listed(name, fields) => (name, fields),
                Variant::Signed(declaration) => return self.line() + self.signature(declaration),
            };
            let fields =
                fields.iter().map(|field| self.docs.softline() + self.ty(*field, TypeLevel::Atom));
            self.line()
                + if index == 0 { "= " } else { "| " }
                + self.word(*name)
                + self.docs.concat(fields).nest(4)
        });
        (heading + self.docs.concat(constructors).nest(2)).group()
    }

    fn literal(self, literal: Literal) -> Doc<'a> {
        self.text(if literal.is_negative { "-" } else { "" }) + self.word(literal.word)
    }

    fn pattern(self, pattern: PatternId, as_atom: bool) -> Doc<'a> {
        descend(|| match &self.nodes[pattern] {
            Pattern::Variable(name) => self.word(*name),
            Pattern::Boxed(inner) => self.pattern(*inner, false).brackets(),
            Pattern::Pair(left, right) => {
                (self.pattern(*left, false) + ", " + self.pattern(*right, false)).parens()
            }
            Pattern::Unit => self.text("()"),
            Pattern::Inject(side, inner) => parenthesise_if(
                as_atom,
                self.text(side.keyword()) + " " + self.pattern(*inner, true),
            ),
            Pattern::Construct(name, fields) => {
                let shown = fields.iter().map(|field| self.text(" ") + self.pattern(*field, true));
                parenthesise_if(
                    as_atom && !fields.is_empty(),
                    self.word(*name) + self.docs.concat(shown),
                )
            }
            Pattern::Literal(literal) => {
                parenthesise_if(as_atom && literal.is_negative, self.literal(*literal))
            }
            Pattern::Annotated(inner, annotation) => {
                self.annotated(self.pattern(*inner, false), *annotation).parens()
            }
        })
    }

    fn binary(self, operator: Operator, left: TermId, right: TermId) -> Doc<'a> {
        let level = operator.level();
        let (left_level, right_level) = match level {
            Operator::ADDITIVE | Operator::MULTIPLICATIVE => (level, level + 1),
            Operator::COMPARISON => (level + 1, level + 1),
            _ => (level + 1, level),
        };
        let right = self.indented(|inner| {
            inner.docs.softline()
                + operator.symbol()
                + " "
                + inner.term(right, TermLevel::Operand(right_level))
        });
        self.term(left, TermLevel::Operand(left_level)) + right
    }

    fn signature(self, declaration: &'a Declaration) -> Doc<'a> {
        self.hang(self.word(declaration.name) + " :", |inner| {
            inner.scheme(declaration) + inner.ty(declaration.ty, TypeLevel::Function).group()
        })
    }

    fn scheme(self, declaration: &'a Declaration) -> Doc<'a> {
        let Some(Scheme { binders, hypotheses, .. }) = declaration.scheme.as_deref() else {
            return self.docs.nil();
        };
        let binders = binders.iter().map(|binders| {
            let names = binders.names.iter().map(|name| self.word(*name));
            self.docs.intersperse(names, " ") + " : " + self.ring(binders.sort)
        });
        let quantifier = self.text("forall ") + self.list(binders).nest(2).braces() + ".";
        if hypotheses.is_empty() {
            return quantifier + self.line();
        }
        let hypotheses = hypotheses.iter().map(|(lower, upper)| {
            self.grade(*lower, GradeLevel::Sum) + " <= " + self.grade(*upper, GradeLevel::Sum)
        });
        quantifier + self.line() + self.list(hypotheses).nest(1).braces() + " =>" + self.line()
    }

    fn annotated(self, subject: Doc<'a>, annotation: Annotation) -> Doc<'a> {
        let typed = subject + " : " + self.enclosed_type(annotation.ty);
        typed + annotation.grade.map(|grade| self.text(" ") + self.marked(grade))
    }

    fn ring(self, ring: RingId) -> Doc<'a> {
        descend(|| match self.nodes[ring] {
            Ring::Named(name) => self.word(name),
            Ring::Applied(name, [left, right]) => {
                self.word(name) + (self.ring(left) + ", " + self.ring(right)).parens()
            }
            Ring::Sets(name, ref names) => self.word(name) + " " + self.words(names, ", ").braces(),
            Ring::Given(name, argument) => self.word(name) + " " + self.ring(argument),
            Ring::Arrow(from, to) => self.ring(from) + " -> " + self.ring(to),
            Ring::Product(left, right) => {
                let is_product = matches!(self.nodes[left], Ring::Product(..));
                parenthesise_if(is_product, self.ring(left)) + " * " + self.ring(right)
            }
        })
    }

    fn words(self, words: &[WordId], separator: &'a str) -> Doc<'a> {
        self.docs.intersperse(words.iter().map(|word| self.word(*word)), separator)
    }

    fn semiring_body(self, body: &'a SemiringBody) -> Doc<'a> {
        let section = |title: &'a str, rows: &[Vec<WordId>], within: &'a str, between: &'a str| {
            let rows = self.docs.intersperse(
                rows.iter().map(|row| self.words(row, within)),
                self.text(between) + self.line(),
            );
            self.docs.hardline() + title + " { " + rows.align().group() + " }"
        };
        match body {
            SemiringBody::Levels(chains) => section("levels", chains, " < ", ","),
            SemiringBody::Tables { elements, sums, products, order } => {
                section("elements", std::slice::from_ref(elements), ", ", "")
                    + section("sum", sums, " ", ";")
                    + section("product", products, " ", ";")
                    + (!order.is_empty()).then(|| section("order", order, " <= ", ","))
            }
        }
    }

    fn marked(self, grade: GradeId) -> Doc<'a> {
        self.text("%") + self.grade(grade, GradeLevel::Atom)
    }

    fn grade(self, grade: GradeId, level: GradeLevel) -> Doc<'a> {
        use GradeLevel::{Atom, Product, Sum};
        descend(|| match self.nodes[grade] {
            Grade::Numeral(word) | Grade::Variable(word) | Grade::Named(word) => self.word(word),
            Grade::Fraction(word) => self.word(word),
            Grade::Sorted(inner, ring) => {
                (self.grade(inner, Sum) + " : " + self.ring(ring)).parens()
            }
            Grade::Set(ref names) => self.words(names, ", ").braces(),
            Grade::Range(low, high) => {
                let bound = |bound: GradeId| {
                    parenthesise_if(
                        matches!(self.nodes[bound], Grade::Range(..)),
                        self.grade(bound, Atom),
                    )
                };
                bound(low) + ".." + bound(high)
            }
            Grade::Sum(left, right) => {
                let sum = self.grade(left, Sum) + " + " + self.grade(right, Product);
                parenthesise_if(level > Sum, sum)
            }
            Grade::Product(left, right) => {
                let product = self.grade(left, Product) + " * " + self.grade(right, Atom);
                parenthesise_if(level > Product, product)
            }
            Grade::Pair(left, right) => {
                (self.grade(left, Sum) + ", " + self.grade(right, Sum)).parens()
            }
        })
    }

    /// A type inside something else, which breaks its lines by itself.
    fn enclosed_type(self, ty: TypeId) -> Doc<'a> {
        self.indented(|inner| inner.ty(ty, TypeLevel::Function)).group()
    }

    fn ty(self, ty: TypeId, level: TypeLevel) -> Doc<'a> {
        use TypeLevel::{Applied, Atom, Boxed, Function, Product, Sum};
        let is_granule = self.dialect == Dialect::Granule;
        let natural = match self.nodes[ty] {
            Type::Product(..) if is_granule => Atom,
            Type::Named(_) | Type::Variable(_) | Type::Unit => Atom,
            Type::Applied(..) => Applied,
            Type::Boxed(..) => Boxed,
            Type::Product(..) => Product,
            Type::Sum(..) => Sum,
            Type::Function { .. } | Type::Forall(..) => Function,
        };
        if level > natural {
            return self.enclosed_type(ty).parens();
        }
        let softline = || self.docs.softline();
        descend(|| match self.nodes[ty] {
            Type::Named(word) if is_granule && self.nodes[word] == "Unit" => self.text("()"),
            Type::Product(left, right) if is_granule => {
                (self.ty(left, Function) + ", " + self.ty(right, Function)).parens()
            }
            Type::Named(word) | Type::Variable(word) => self.word(word),
            Type::Unit => self.text("Unit"),
            Type::Applied(head, argument) => self.ty(head, Applied) + " " + self.ty(argument, Atom),
            Type::Boxed(inner, grade) => {
                // `List a [r]` would do, but reads as if the box were inside.
                self.ty(
                    inner,
                    if matches!(self.nodes[inner], Type::Applied(..)) { Atom } else { Boxed },
                ) + " ["
                    + self.grade(grade, GradeLevel::Sum)
                    + "]"
            }
            Type::Product(left, right) => {
                self.ty(left, Boxed) + " *" + softline() + self.ty(right, Product)
            }
            Type::Sum(left, right) => {
                self.ty(left, Product) + " +" + softline() + self.ty(right, Sum)
            }
            Type::Function { from, arrow, to } => {
                let arrow = match arrow {
                    Arrow::Linear if is_granule => self.text(" ->"),
                    Arrow::Linear => self.text(" -o"),
                    Arrow::Graded(grade) => self.text(" ") + self.marked(grade) + " ->",
                    Arrow::Bare => self.text(" ->"),
                };
                self.ty(from, Sum) + arrow + self.line() + self.ty(to, Function)
            }
            Type::Forall(name, body) => {
                self.text("forall ") + self.word(name) + ". " + self.ty(body, Function)
            }
        })
    }

    /// A term inside brackets or keywords, which breaks its lines by itself.
    fn enclosed(self, term: TermId) -> Doc<'a> {
        match self.nodes[term] {
            Term::Let { .. } | Term::Case { .. } | Term::If(_) => {
                self.indented(|inner| inner.term(term, TermLevel::Open)).group()
            }
            _ => self.term(term, TermLevel::Open),
        }
    }

    fn term(self, term: TermId, level: TermLevel) -> Doc<'a> {
        let natural = match self.nodes[term] {
            Term::Lambda(..) | Term::TypeLambda(..) => TermLevel::Open,
            Term::Let { .. } | Term::Case { .. } | Term::If(_) => TermLevel::Open,
            Term::Binary(operator, ..) => TermLevel::Operand(operator.level()),
            Term::Negate(_) | Term::Literal(Literal { is_negative: true, .. }) => {
                TermLevel::Operand(Operator::ADDITIVE)
            }
            Term::Apply(..) | Term::TypeApply(..) => TermLevel::Application,
            Term::Inject(..) | Term::Push(..) => TermLevel::Application,
            _ => TermLevel::Atom,
        };
        if level > natural {
            return self.enclosed(term).parens();
        }
        descend(|| match &self.nodes[term] {
            Term::Name(name) | Term::Hole(name) | Term::Constructor(name) => self.word(*name),
            Term::Literal(literal) => self.literal(*literal),
            Term::Binary(operator, left, right) => self.binary(*operator, *left, *right),
            Term::Negate(inner) => self.text("-") + self.term(*inner, TermLevel::Application),
            Term::If([condition, yes, no]) => {
                let branch = |keyword: &'a str, term: TermId| {
                    self.line()
                        + self.hang(self.text(keyword), |inner| inner.term(term, TermLevel::Open))
                };
                let no = match self.nodes[*no] {
                    Term::If(_) => self.line() + "else " + self.term(*no, TermLevel::Open),
                    _ => branch("else", *no),
                };
                self.text("if ") + self.enclosed(*condition) + branch("then", *yes) + no
            }
            Term::Equations(_) => unreachable!("equations are the whole of a body"),
            Term::Instantiate(name, instances) => {
                let instances = instances.iter().map(|instance| match *instance {
                    Instance::Type(ty) => self.enclosed_type(ty),
                    Instance::Grade(grade) => self.marked(grade),
                });
                self.word(*name) + " @" + self.list(instances).nest(2).braces()
            }
            Term::Lambda(..) | Term::TypeLambda(..) => self.abstraction(term),
            Term::Apply(..) | Term::TypeApply(..) => self.application(term),
            Term::Promote(inner, grade) => {
                let grade = grade.map(|grade| self.text(" ") + self.marked(grade));
                (self.enclosed(*inner) + grade).brackets()
            }
            Term::Let { grade, pattern, scrutinee, body } => {
                let left = self.keyword("let ", *grade) + self.pattern(*pattern, false) + " =";
                let binding = self.hang(left, |inner| inner.term(*scrutinee, TermLevel::Open));
                binding + " in" + self.line() + self.term(*body, TermLevel::Open)
            }
            Term::Case { grade, scrutinee, arms } => {
                let arms = self.indented(|inner| {
                    inner
                        .docs
                        .intersperse(arms.iter().map(|arm| inner.line() + inner.arm(*arm)), ";")
                });
                let head = self.keyword("case ", *grade) + self.enclosed(*scrutinee) + " of {";
                (head + arms + self.line() + "}").group()
            }
            Term::Unit => self.text("()"),
            Term::Pair(left, right) => {
                let right = self.indented(|inner| inner.line() + inner.enclosed(*right));
                (self.enclosed(*left) + "," + right).parens().group()
            }
            Term::Inject(side, inner) => {
                self.text(side.keyword()) + " " + self.term(*inner, TermLevel::Atom)
            }
            Term::Push(shape, inner) => {
                self.text(shape.keyword()) + " " + self.term(*inner, TermLevel::Atom)
            }
            Term::Annotated(inner, ty) => {
                let ty = |inner: Self| inner.text(": ") + inner.enclosed_type(*ty);
                self.hang(self.enclosed(*inner), ty).parens()
            }
        })
    }

    fn keyword(self, keyword: &'a str, grade: Option<GradeId>) -> Doc<'a> {
        self.text(keyword) + grade.map(|grade| self.marked(grade) + " ")
    }

    fn arm(self, arm: Arm) -> Doc<'a> {
        let pattern = self.pattern(arm.pattern, false) + " ->";
        self.hang(pattern, |inner| inner.term(arm.body, TermLevel::Open))
    }

    /// A run of binders, as `/\a -> \x y -> t`.
    fn abstraction(self, mut term: TermId) -> Doc<'a> {
        let mut binders = self.docs.nil();
        let mut last_sign = None;
        loop {
            let (sign, binder, body) = match self.nodes[term] {
                Term::Lambda(parameter, body) => ("\\", self.pattern(parameter, true), body),
                Term::TypeLambda(name, body) => ("/\\", self.word(name), body),
                _ => break,
            };
            binders = match last_sign.replace(sign) {
                None => self.text(sign) + binder,
                Some(last) if last == sign => binders + self.docs.softline() + binder,
                Some(_) => binders + " -> " + sign + binder,
            };
            term = body;
        }
        let head = binders.nest(2) + " ->";
        match self.nodes[term] {
            // Curried functions that each open their box stay flat, not a staircase.
            Term::Let { body, .. } if matches!(self.nodes[body], Term::Lambda(..)) => {
                head + " " + self.term(term, TermLevel::Open)
            }
            _ => self.hang(head, |inner| inner.term(term, TermLevel::Open)),
        }
    }

    fn application(self, term: TermId) -> Doc<'a> {
        let mut spine = Vec::new();
        let mut head = term;
        while let Term::Apply(function, _) | Term::TypeApply(function, _) = self.nodes[head] {
            spine.push(head);
            head = function;
        }
        let head_doc = self.term(head, TermLevel::Application);
        // A function as the only argument starts on the same line, as in `k (\x ->`.
        if let ([_], Term::Apply(_, only)) = (&spine[..], &self.nodes[term])
            && matches!(self.nodes[*only], Term::Lambda(..))
        {
            return head_doc + " " + self.term(*only, TermLevel::Atom);
        }
        let arguments = self.indented(|inner| {
            let arguments = spine.iter().rev().map(|step| match inner.nodes[*step] {
                Term::TypeApply(_, ty) => inner.text("@") + inner.ty(ty, TypeLevel::Atom),
                Term::Apply(_, argument) => inner.term(argument, TermLevel::Atom),
                _ => unreachable!("the spine holds applications only"),
            });
            inner.docs.concat(arguments.map(|argument| (inner.line() + argument).group()))
        });
        head_doc + arguments
    }
}
