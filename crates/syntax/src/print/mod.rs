//! Lays a tree out as source text. Parsing the result gives the same tree.

mod terms;
mod types;
mod written;

use pretty::{Arena, DocAllocator, DocBuilder};

pub(crate) use written::Written;

use la_arena::Idx;

use crate::Dialect;
use crate::ast::{
    Data, GradeId, Import, Item, Listed, Node, Nodes, Parameter, Pattern, PatternId, Predicate,
    RingId, Stored, Term, TermId, Tree, TypeId, Variant, WordId,
};
use crate::grammar::operators::FIXITIES;

pub const WIDTH: usize = 80;
/// An effectively infinite width, small enough that the `pretty` crate's arithmetic does not
/// overflow.
const ONE_LINE: usize = usize::MAX / 4;
/// Indenting deeper would make the text of a deep term quadratic in its size.
pub const MAX_INDENTS: usize = 30;

/// An item, wrapped to [`WIDTH`], without a final newline.
pub fn item(tree: &Tree) -> String {
    let arena = Arena::new();
    render(&Printer::new(&arena, &tree.nodes).item(&tree.item), WIDTH)
}

/// An item with the comments and the notation of its source text, for the formatter.
pub(crate) fn as_written(tree: &Tree, written: Written<'_>) -> String {
    let arena = Arena::new();
    let text = render(
        &Printer { written: Some(written), ..Printer::new(&arena, &tree.nodes) }.item(&tree.item),
        WIDTH,
    );
    text.lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
}

/// Delimits the labels in [`marked_item`]. A source with a NUL is rejected, so this is unambiguous.
pub const MARK: char = '\0';

/// As [`item`], but a term with a label is printed as `\0label\0term\0\0`, where `\0` is [`MARK`].
/// Marks and labels take no width in the layout.
pub fn marked_item(tree: &Tree, label: &dyn Fn(TermId) -> Option<String>) -> String {
    let arena = Arena::new();
    render(
        &Printer { label: Some(label), ..Printer::new(&arena, &tree.nodes) }.item(&tree.item),
        WIDTH,
    )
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
pub fn term(nodes: &Nodes, term: TermId, as_atom: bool) -> String {
    let (arena, level) = (Arena::new(), if as_atom { TermLevel::Atom } else { TermLevel::Open });
    render(&Printer::new(&arena, nodes).term(term, level).group(), ONE_LINE)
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
    render(&Printer::new(&arena, nodes).grade(grade, GradeLevel::ANY), ONE_LINE)
}

pub fn predicate(nodes: &Nodes, predicate: Predicate) -> String {
    let arena = Arena::new();
    render(&Printer::new(&arena, nodes).predicate(predicate), ONE_LINE)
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
    /// Lambdas, `let`, `case` and `if`, which may extend as far right as possible.
    Open,
    /// An operand at this precedence.
    Operand(u16),
    Application,
    Atom,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum TypeLevel {
    Function,
    /// `\/` and `/\`
    Lattice,
    /// An index such as `m - n + 1`.
    Difference,
    Sum,
    Product,
    Power,
    Boxed,
    Applied,
    Atom,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum GradeLevel {
    /// An operand at this precedence.
    Operand(u8),
    Atom,
}

impl GradeLevel {
    const ANY: GradeLevel = GradeLevel::Operand(0);
}

#[derive(Clone, Copy)]
struct Printer<'a> {
    docs: &'a Arena<'a>,
    nodes: &'a Nodes,
    indents: usize,
    /// Affects only types, which messages show in the dialect's notation. All else is printed
    /// natively.
    dialect: Dialect,
    written: Option<Written<'a>>,
    label: Option<&'a dyn Fn(TermId) -> Option<String>>,
}

fn parenthesise_if(needed: bool, doc: Doc<'_>) -> Doc<'_> {
    if needed { doc.parens() } else { doc }
}

impl<'a> Printer<'a> {
    fn new(docs: &'a Arena<'a>, nodes: &'a Nodes) -> Self {
        Printer { docs, nodes, indents: 0, dialect: Dialect::default(), written: None, label: None }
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
            Item::Synonym(name, parameters, ty) => {
                let heading =
                    self.text("type ") + self.word(*name) + self.parameter_list(parameters) + " =";
                self.hang(heading, |inner| inner.ty(*ty, TypeLevel::Function))
            }
            Item::Assume(declaration) => self.text("assume ") + self.signature(declaration),
            Item::Signature(declaration) => self.signature(declaration),
            Item::Import(import) => self.import(import),
            Item::Fixity(fixity, names) => {
                let keyword = FIXITIES
                    .into_iter()
                    .find(|(_, own)| *own == fixity.associativity)
                    .map(|(own, _)| own);
                let symbols =
                    names.iter().map(|own| self.text(self.nodes[*own].trim_matches(['(', ')'])));
                self.docs.nil() + keyword + format!(" {} ", fixity.precedence) + self.list(symbols)
            }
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
                    let (parameters, body) = self.parameters(*term, |own| {
                        !matches!(self.nodes[own], Pattern::Annotated(..))
                    });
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

    fn import(self, Import { path, is_qualified, alias, is_hiding, list }: &'a Import) -> Doc<'a> {
        let entry = |entry: &'a Listed| match entry {
            Listed::Name(name) => self.word(*name),
            Listed::WithAllConstructors(name) => self.word(*name) + "(..)",
            Listed::WithConstructors(name, constructors) => {
                self.word(*name) + self.words(constructors, ", ").parens()
            }
        };
        self.text(if *is_qualified { "import qualified " } else { "import " })
            + self.words(path, ".")
            + alias.map(|name| self.text(" as ") + self.word(name))
            + is_hiding.then_some(" hiding")
            + list
                .as_ref()
                .map(|own| self.text(" ") + self.list(own.iter().map(entry)).parens().nest(2))
    }

    fn equation(self, name: WordId, parameters: &[PatternId], body: TermId) -> Doc<'a> {
        self.word(name) + self.spaced(parameters) + " =" + self.hanging(name, body)
    }

    fn spaced(self, parameters: &[PatternId]) -> Doc<'a> {
        self.docs
            .concat(parameters.iter().map(|own| self.docs.softline() + self.pattern(*own, true)))
            .nest(4)
    }

    /// A term that follows the node `before`: on the same line if it fits, and otherwise indented
    /// below.
    fn hanging<T: Stored>(self, before: Idx<Node<T>>, term: TermId) -> Doc<'a> {
        self.indented(|inner| inner.gap(before, term) + inner.term(term, TermLevel::Open)).group()
    }

    fn parameter(self, Parameter { name, kind }: Parameter) -> Doc<'a> {
        kind.map_or(self.word(name), |kind| (self.word(name) + " : " + self.ring(kind)).parens())
    }

    fn parameter_list(self, parameters: &[Parameter]) -> Doc<'a> {
        self.docs.concat(parameters.iter().map(|own| self.text(" ") + self.parameter(*own)))
    }

    fn data(self, data: &'a Data) -> Doc<'a> {
        let heading =
            self.text("data ") + self.word(data.name) + self.parameter_list(&data.parameters);
        let constructors = data.constructors.iter().enumerate().map(|(index, variant)| {
            let before =
                index.checked_sub(1).map_or(data.name, |last| data.constructors[last].name());
            match variant {
                Variant::Listed(name, fields) => {
                    let fields = fields
                        .iter()
                        .map(|field| self.docs.softline() + self.ty(*field, TypeLevel::Atom));
                    self.gap(before, *name)
                        + if index == 0 { "= " } else { "| " }
                        + self.word(*name)
                        + self.docs.concat(fields).nest(4)
                }
                Variant::Record(name, fields) => {
                    let fields = fields
                        .iter()
                        .map(|(label, ty)| self.word(*label) + " : " + self.enclosed_type(*ty));
                    self.gap(before, *name)
                        + if index == 0 { "= " } else { "| " }
                        + self.word(*name)
                        + " { "
                        + self.list(fields).nest(4)
                        + " }"
                }
                Variant::Signed(declaration) => {
                    let gap = self
                        .comments(before, declaration.name)
                        .unwrap_or_else(|| self.docs.hardline());
                    self.text(if index == 0 { " where" } else { "" })
                        + gap
                        + self.signature(declaration)
                }
            }
        });
        (heading + self.docs.concat(constructors).nest(2)).group()
    }
}
