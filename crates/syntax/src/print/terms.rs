//! Terms and patterns.

use pretty::{DocAllocator, DocBuilder};

use super::{Doc, MARK, Printer, TermLevel, TypeLevel, parenthesise_if};
use crate::ast::{
    Arm, GradeId, Instance, Literal, Operator, Pattern, PatternId, Term, TermId, WordId,
};
use crate::descend;

impl<'a> Printer<'a> {
    pub(super) fn literal(self, literal: Literal) -> Doc<'a> {
        self.text(if literal.is_negative { "-" } else { "" }) + self.word(literal.word)
    }

    pub(super) fn pattern(self, pattern: PatternId, as_atom: bool) -> Doc<'a> {
        descend(|| match &self.nodes[pattern] {
            Pattern::Variable(name) => self.word(*name),
            Pattern::Boxed(inner) => self.pattern(*inner, false).brackets(),
            Pattern::Pair(left, right) => parenthesise_if(
                !self.is_implied(pattern, *left),
                self.pattern(*left, false) + ", " + self.pattern(*right, false),
            ),
            Pattern::Unit => self.text("()"),
            Pattern::Inject(side, inner) => parenthesise_if(
                as_atom,
                self.text(side.keyword()) + " " + self.pattern(*inner, true),
            ),
            Pattern::Packed(name, inner) => {
                parenthesise_if(as_atom, self.text("pack ") + self.packed(*name, *inner))
            }
            Pattern::As(name, inner) => {
                let is_named = matches!(self.nodes[*inner], Pattern::Variable(_) | Pattern::As(..));
                self.word(*name) + "@" + parenthesise_if(is_named, self.pattern(*inner, true))
            }
            Pattern::List(elements) => {
                self.elements(elements.iter().map(|own| self.pattern(*own, false)))
            }
            Pattern::Construct(name, variables, fields) => {
                let named = variables.iter().map(|own| self.text(" ") + self.word(*own).braces());
                let shown = fields.iter().map(|field| self.text(" ") + self.pattern(*field, true));
                parenthesise_if(
                    as_atom && fields.len() + variables.len() > 0,
                    self.word(*name) + self.docs.concat(named.chain(shown)),
                )
            }
            Pattern::Record(name, fields) => {
                self.word(*name)
                    + self.fields(
                        fields.iter().map(|(label, own)| (*label, self.pattern(*own, false))),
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

    fn fields(self, fields: impl Iterator<Item = (WordId, Doc<'a>)>) -> Doc<'a> {
        self.text(" { ")
            + self.list(fields.map(|(label, own)| self.word(label) + " = " + own))
            + " }"
    }

    /// The parts of `(<+>) left right`, which reads better as `left <+> right`.
    fn operation(self, term: TermId) -> Option<(TermId, &'a str, TermId)> {
        let Term::Apply(partial, right) = self.nodes[term] else { return None };
        let Term::Apply(function, left) = self.nodes[partial] else { return None };
        let Term::Name(word) = self.nodes[function] else { return None };
        Some((left, self.nodes[word].strip_prefix('(')?.strip_suffix(')')?, right))
    }

    fn packed(self, name: WordId, inner: PatternId) -> Doc<'a> {
        (self.word(name) + ", " + self.pattern(inner, false)).angles()
    }

    /// A list of one element keeps a comma, as it would otherwise be a box.
    fn elements(self, elements: impl ExactSizeIterator<Item = Doc<'a>>) -> Doc<'a> {
        let comma = (elements.len() == 1).then_some(",");
        (self.list(elements) + comma).nest(1).brackets()
    }

    fn binary(self, operator: Operator, left: TermId, right: TermId) -> Doc<'a> {
        let (level, [left_level, right_level]) = (operator.level(), operator.operand_levels());
        // A chain that groups to the right is indented only once.
        let goes_on = matches!(self.nodes[right], Term::Binary(next, ..) if next.level() == right_level && level == right_level);
        let operand = |inner: Self| inner.term(right, TermLevel::Operand(right_level));
        let sign = self.indented(|inner| inner.line() + operator.symbol() + " ");
        let right = (sign + if goes_on { operand(self) } else { self.indented(operand) }).group();
        self.term(left, TermLevel::Operand(left_level)) + right
    }

    /// A term between brackets or keywords, which needs no parentheses and breaks lines
    /// independently.
    fn enclosed(self, term: TermId) -> Doc<'a> {
        match self.nodes[term] {
            Term::Let { .. }
            | Term::Bind { .. }
            | Term::Try { .. }
            | Term::Case { .. }
            | Term::If(_) => self.indented(|inner| inner.term(term, TermLevel::Open)).group(),
            _ => self.term(term, TermLevel::Open),
        }
    }

    pub(super) fn term(self, term: TermId, level: TermLevel) -> Doc<'a> {
        let natural = match self.nodes[term] {
            _ if self.backquoted(term).is_some() => {
                TermLevel::Operand(Operator::MULTIPLICATIVE + 1)
            }
            // Parentheses around these spare the printer their fixities.
            Term::Operations(..) => TermLevel::Operand(0),
            _ if self.operation(term).is_some() => TermLevel::Operand(0),
            Term::Lambda(..) | Term::TypeLambda(..) | Term::Pack(..) => TermLevel::Open,
            Term::Let { .. } | Term::Case { .. } | Term::If(_) => TermLevel::Open,
            Term::Bind { .. } | Term::Try { .. } => TermLevel::Open,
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
        let doc = descend(|| self.form(term));
        let Some(label) = self.label.and_then(|label| label(term)) else { return doc };
        let mark = |label: &str| {
            let text = self.docs.text(format!("{MARK}{label}{MARK}")).into_doc();
            DocBuilder(self.docs, pretty::Doc::RenderLen(0, text).into())
        };
        mark(&label) + doc + mark("")
    }

    fn form(self, term: TermId) -> Doc<'a> {
        match &self.nodes[term] {
            _ if let Some([left, function, right]) = self.backquoted(term) => {
                let left = self.term(left, TermLevel::Operand(Operator::MULTIPLICATIVE + 1));
                left + " `" + self.form(function) + "` " + self.term(right, TermLevel::Application)
            }
            _ if let Some((left, symbol, right)) = self.operation(term) => self
                .hang(self.term(left, TermLevel::Application), |inner| {
                    inner.text(symbol) + " " + inner.term(right, TermLevel::Application)
                }),
            Term::Operations(first, rest) => {
                rest.iter().fold(self.term(*first, TermLevel::Application), |left, (name, own)| {
                    left + " "
                        + self.nodes[*name].trim_matches(['(', ')'])
                        + " "
                        + self.term(*own, TermLevel::Application)
                })
            }
            Term::Record(subject, fields) => {
                self.term(*subject, TermLevel::Atom)
                    + self.fields(fields.iter().map(|(label, own)| (*label, self.enclosed(*own))))
            }
            Term::Name(name) | Term::Hole(name) | Term::Constructor(name) => self.word(*name),
            Term::Literal(literal) => self.literal(*literal),
            Term::Binary(operator, left, right) => self.binary(*operator, *left, *right),
            Term::Negate(inner) => self.text("-") + self.term(*inner, TermLevel::Application),
            Term::If([condition, yes, no]) => {
                let branch = |keyword: &'a str, term: TermId| {
                    self.gap(if term == *yes { *condition } else { *yes }, term)
                        + self.hang(self.text(keyword), |inner| inner.term(term, TermLevel::Open))
                };
                let no = match self.nodes[*no] {
                    Term::If(_) => self.gap(*yes, *no) + "else " + self.term(*no, TermLevel::Open),
                    _ => branch("else", *no),
                };
                self.text("if ") + self.enclosed(*condition) + branch("then", *yes) + no
            }
            Term::Equations(_) => unreachable!("equations are the whole of a body"),
            Term::Recursive(..) | Term::Refused(_) => {
                unreachable!("only a tree whose sugar was removed has these")
            }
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
            Term::List(elements) => self.elements(elements.iter().map(|own| self.enclosed(*own))),
            Term::Pack(witness, inner, ty) => {
                let parts =
                    self.enclosed_type(*witness) + ", " + self.term(*inner, TermLevel::Application);
                self.hang(self.text("pack ") + parts.angles(), |inner| {
                    inner.text("as ") + inner.enclosed_type(*ty)
                })
            }
            Term::Let { grade: None, pattern, scrutinee, body }
                if let Pattern::Packed(name, inner) = self.nodes[*pattern] =>
            {
                let binding = self.text("unpack ")
                    + self.packed(name, inner)
                    + " ="
                    + self.hanging(*pattern, *scrutinee);
                binding + " in" + self.gap(*scrutinee, *body) + self.term(*body, TermLevel::Open)
            }
            Term::Let { grade, pattern, scrutinee, body } => {
                let binding = self.keyword("let ", *grade) + self.binding(*pattern, *scrutinee);
                binding + " in" + self.gap(*scrutinee, *body) + self.term(*body, TermLevel::Open)
            }
            Term::Bind { pattern, action, body } => {
                let binding = self.text("let ")
                    + self.pattern(*pattern, false)
                    + " <-"
                    + self.hanging(*pattern, *action);
                binding + " in" + self.gap(*action, *body) + self.term(*body, TermLevel::Open)
            }
            Term::Try { action, pattern, body, handler } => {
                let part = |keyword: Doc<'a>, term: TermId| {
                    self.hang(keyword, |inner| inner.term(term, TermLevel::Open))
                };
                let tried =
                    self.hang(self.text("try"), |inner| inner.term(*action, TermLevel::Operand(0)));
                let binder = self.text("as ") + self.pattern(*pattern, true) + " in";
                let body = self.hang(binder, |inner| inner.term(*body, TermLevel::Operand(0)));
                tried
                    + self.gap(*action, *pattern)
                    + body
                    + self.line()
                    + part(self.text("catch"), *handler)
            }
            Term::Case { grade, scrutinee, arms } => {
                self.case(self.keyword("case ", *grade), *scrutinee, arms)
            }
            Term::Unit => self.text("()"),
            Term::Pair(left, right) => {
                let parts = |inner: Self| inner.enclosed(*left) + ",";
                let rest = |inner: Self| inner.gap(*left, *right) + inner.enclosed(*right);
                match self.is_implied(term, *left) {
                    true => parts(self) + rest(self),
                    false => (parts(self) + self.indented(rest)).parens().group(),
                }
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
        }
    }

    fn binding(self, pattern: PatternId, value: TermId) -> Doc<'a> {
        let (value, ty) = match self.nodes[value] {
            Term::Annotated(inner, ty) if self.is_implied(value, inner) => (inner, Some(ty)),
            _ => (value, None),
        };
        let (parameters, value) = self.parameters(value, |_| false);
        let ty = ty.map(|ty| self.text(" : ") + self.enclosed_type(ty));
        self.pattern(pattern, false)
            + self.spaced(&parameters)
            + ty
            + " ="
            + self.hanging(pattern, value)
    }

    fn case(self, keyword: Doc<'a>, scrutinee: TermId, arms: &[Arm]) -> Doc<'a> {
        let has_layout =
            arms.first().is_some_and(|first| self.has_layout(scrutinee, first.pattern));
        let is_empty = arms.is_empty();
        let before = [scrutinee].into_iter().chain(arms.iter().map(|arm| arm.body));
        let arms = self.indented(|inner| {
            let line = || if has_layout { inner.docs.hardline() } else { inner.line() };
            let arm = |(before, arm): (TermId, &Arm)| {
                inner.comments(before, arm.pattern).unwrap_or_else(line) + inner.arm(*arm)
            };
            inner.docs.intersperse(before.zip(arms).map(arm), if has_layout { "" } else { ";" })
        });
        let head = keyword + self.enclosed(scrutinee);
        if is_empty {
            head + " of {}"
        } else if has_layout {
            head + " of" + arms
        } else {
            (head + " of {" + arms + self.line() + "}").group()
        }
    }

    fn keyword(self, keyword: &'a str, grade: Option<GradeId>) -> Doc<'a> {
        self.text(keyword) + grade.map(|grade| self.marked(grade) + " ")
    }

    fn arm(self, arm: Arm) -> Doc<'a> {
        self.pattern(arm.pattern, false) + " ->" + self.hanging(arm.pattern, arm.body)
    }

    /// A run of binders, as `/\a -> \x y -> t`.
    fn abstraction(self, mut term: TermId) -> Doc<'a> {
        let mut binders = self.docs.nil();
        let mut last_sign = None;
        loop {
            let (sign, binder, body) = match self.nodes[term] {
                Term::Lambda(parameter, body) => ("\\", self.pattern(parameter, true), body),
                Term::TypeLambda(own, body) => ("/\\", self.parameter(own), body),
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
            // Keep `\x -> let [y] = x in \z -> …` at one indentation, however many parameters
            // follow.
            Term::Let { body, .. } if matches!(self.nodes[body], Term::Lambda(..)) => {
                head + " " + self.term(term, TermLevel::Open)
            }
            _ => self.hang(head, |inner| inner.term(term, TermLevel::Open)),
        }
    }

    fn application(self, term: TermId) -> Doc<'a> {
        let mut spine = Vec::new();
        let mut head = term;
        while let Term::Apply(function, _) | Term::TypeApply(function, _) = self.nodes[head]
            && self.backquoted(head).is_none()
            && self.operation(head).is_none()
        {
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
