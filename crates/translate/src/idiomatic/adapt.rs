//! Adaptors between two forms of one type. With `id : a -o a`, the instance at `Int [2]` has the
//! graded type `Int [2] %1 -> Int [2]`. Where `Int %2 -> Int [2]` is expected, it becomes
//! `\x -> id [x]`.

use graded_hir::core::{Arms, LocalId, Name, Term, TermId};
use graded_hir::{Mode, TypeKind};
use graded_syntax::ast::Side;
use graded_syntax::descend;

use super::marked::MarkedId;
use super::rewrite::Rewriter;

impl Rewriter<'_> {
    /// Whether two markings of one source type disagree on whether some arrow keeps its box.
    fn differ(&self, from: MarkedId, to: MarkedId) -> bool {
        let (types, marked) = (&self.types, &self.types.marked);
        let mut parts = marked[from].parts.iter().zip(&marked[to].parts);
        from != to
            && (types.keeps_box(from) != types.keeps_box(to)
                || parts.any(|(from, to)| descend(|| self.differ(*from, *to))))
    }

    /// Converts a translated term from the form `from` to the form `to`, by eta-expansion.
    pub(super) fn adapt(&mut self, term: TermId, from: MarkedId, to: MarkedId) -> TermId {
        if !self.differ(from, to) {
            return term;
        }
        let (found, expected) = (self.types.marked.parts(from), self.types.marked.parts(to));
        let (ty, once) = (self.types.marked[to].ty.clone(), self.linear_mode());
        let (mode, arms) = match ty.kind() {
            TypeKind::Function(_, mode, _) => {
                let stays_graded = mode.grade().is_some() && self.types.keeps_box(to);
                let ty = self.types.of(expected[0]);
                let local = self.fresh("x", ty, if stays_graded { mode.clone() } else { once });
                let adaptor = self.lambda(to, local, |this| {
                    let argument = this.variable(local);
                    let argument = descend(|| this.adapt(argument, expected[0], found[0]));
                    let result = this.apply(term, from, vec![argument]);
                    descend(|| this.adapt(result, found[1], expected[1]))
                });
                self.open_in_parameter(adaptor);
                return adaptor;
            }
            TypeKind::Boxed(_, grade) => {
                let grade = self.step.grade(grade);
                if let Term::Promote(inner, _) = self.target.terms[term] {
                    let inner = descend(|| self.adapt(inner, found[0], expected[0]));
                    return self.add(Term::Promote(inner, grade));
                }
                let (x, content) =
                    self.part("x", found[0], expected[0], Mode::Graded(grade.clone()));
                (Mode::Linear, Arms::Boxed(x, self.add(Term::Promote(content, grade))))
            }
            TypeKind::Product(..) => {
                let (x, left) = self.part("x", found[0], expected[0], once.clone());
                let (y, right) = self.part("y", found[1], expected[1], once.clone());
                (once, Arms::Pair([x, y], self.add(Term::Pair(left, right))))
            }
            TypeKind::Sum(..) => {
                let arms = [(Side::Left, 0), (Side::Right, 1)].map(|(side, place)| {
                    let (x, inner) = self.part("x", found[place], expected[place], once.clone());
                    let other = self.types.of(expected[1 - place]);
                    (x, self.add(Term::Inject(side, inner, other)))
                });
                (once, Arms::Sum(arms))
            }
            // No adaptor can reach inside a data type, so `MarkedTypes::flow` gave its type
            // arguments the same form on both sides. The kernel checks that.
            _ => return term,
        };
        self.add(Term::eliminator(term, mode, arms))
    }

    /// Makes `\x -> let [y] = x in t` print as `\[y] -> t`.
    fn open_in_parameter(&mut self, lambda: TermId) {
        let terms = &self.target.terms;
        if let Term::Lambda(local, body) = terms[lambda]
            && let Some((boxed, mode, Arms::Boxed(..))) = terms[body].as_eliminator()
            && terms[boxed] == Term::Local(local)
            && [&Mode::Linear, &self.linear_mode()].contains(&mode)
            && self.target.locals[local].mode == self.linear_mode()
        {
            self.target.locals[local].name = Name::Parameter;
        }
    }

    /// A new variable for a component of form `from`, and that variable adapted to `to`.
    fn part(
        &mut self,
        hint: &'static str,
        from: MarkedId,
        to: MarkedId,
        mode: Mode,
    ) -> (LocalId, TermId) {
        let ty = self.types.of(from);
        let local = self.fresh(hint, ty, mode);
        let variable = self.add(Term::Local(local));
        (local, descend(|| self.adapt(variable, from, to)))
    }
}
