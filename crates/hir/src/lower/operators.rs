//! Chains of operators, which can be grouped only once the fixities of their names are known.

use graded_syntax::ast::{Associativity, Fixity, Operator, TermId, WordId};
use graded_syntax::{Code, Span};

use super::Resolution;
use super::terms::Lowering;
use crate::Features;
use crate::body::{Expr, ExprId};
use crate::core::Name;
use crate::types::primitive::Primitive;

/// An operator that means something unless a program defines its name.
#[derive(Clone, Copy)]
pub(super) enum Standard {
    Primitive(Operator),
    /// `f . g`
    Compose,
    /// `f $ x`
    Apply,
}

impl Standard {
    fn fixity(self) -> Fixity {
        let precedence = match self {
            Standard::Primitive(own) => return own.fixity(),
            Standard::Compose => 9,
            Standard::Apply => 0,
        };
        Fixity { precedence, associativity: Associativity::Right }
    }
}

type Operand = (ExprId, Span);

impl Lowering<'_> {
    pub(super) fn standard_operator(&self, word: WordId) -> Option<Standard> {
        let name = &self.context.nodes[word];
        let standard = match name.strip_prefix('(')?.strip_suffix(')')? {
            "." => Standard::Compose,
            "$" => Standard::Apply,
            symbol => return Operator::of_symbol(symbol).map(Standard::Primitive),
        };
        (self.locals.get(name).is_none() && self.context.scope.value(name) == Resolution::Unknown)
            .then_some(standard)
    }

    pub(super) fn standard_operation(
        &mut self,
        operator: Standard,
        [left, right]: [ExprId; 2],
        span: Span,
    ) -> Expr {
        match operator {
            Standard::Primitive(own) => {
                if Primitive::Infix(own).gives_bool() {
                    self.context.require(Features::DATA, "`Bool`, and so no comparisons", span);
                }
                Expr::Operate(Primitive::Infix(own), [left, right].into_iter().collect())
            }
            Standard::Apply => Expr::Apply(left, right),
            Standard::Compose => {
                let (binder, argument) = self.argument(Name::Hint("x".into()), span);
                let inner = self.add(Expr::Apply(right, argument), span);
                Expr::Lambda(binder, None, self.add(Expr::Apply(left, inner), span))
            }
        }
    }

    fn fixity(&self, word: WordId) -> Fixity {
        let name = &self.context.nodes[word];
        let declared =
            || self.locals.get(name).is_none().then(|| self.context.scope.fixity(name))?;
        self.standard_operator(word)
            .map(Standard::fixity)
            .or_else(declared)
            .unwrap_or(Fixity::DEFAULT)
    }

    fn applied_between(&mut self, (left, start): Operand, word: WordId, right: ExprId) -> Expr {
        let at = self.context.nodes.span(word);
        if let Some(own) = self.standard_operator(word) {
            return self.standard_operation(own, [left, right], at);
        }
        let function = self.name(word, &mut Default::default());
        let function = self.add_or_invalid(function, at);
        Expr::Apply(self.add(Expr::Apply(function, left), start.to(at)), right)
    }

    pub(super) fn operations(&mut self, first: TermId, rest: &[(WordId, TermId)]) -> Option<Expr> {
        let nodes = self.context.nodes;
        let (mut waiting, mut last) =
            (Vec::<(Operand, WordId, Fixity)>::new(), (self.expr(first), nodes.span(first)));
        let reduce = |this: &mut Self, left: Operand, word: WordId, (right, end): Operand| {
            let (whole, span) = (this.applied_between(left, word, right), left.1.to(end));
            (this.add(whole, span), span)
        };
        for (word, right) in rest {
            let own = self.fixity(*word);
            while let Some(&(left, earlier, other)) =
                waiting.last().filter(|(.., other)| other.grouping(own) != Associativity::Right)
            {
                if other.grouping(own) == Associativity::Neither {
                    let [first, second] =
                        [earlier, *word].map(|own| nodes[own].trim_matches(['(', ')']));
                    let message = format!(
                        "`{first}` and `{second}` have one precedence, and do not group to the same side"
                    );
                    return self.context.fail(
                        self.context
                            .error(Code::UnexpectedToken, message, nodes.span(*word), "")
                            .help("add parentheses"),
                    );
                }
                waiting.pop();
                last = reduce(self, left, earlier, last);
            }
            waiting.push((
                std::mem::replace(&mut last, (self.expr(*right), nodes.span(*right))),
                *word,
                own,
            ));
        }
        let ((left, word, _), inner) = waiting.split_first()?;
        let (right, _) =
            inner.iter().rfold(last, |right, (left, word, _)| reduce(self, *left, *word, right));
        Some(self.applied_between(*left, *word, right))
    }
}
