//! Equations, and the definitions of a `let` or a `where`.

use graded_syntax::haskell::ast::{self, Declaration, Equation, Name, Piece, Tree};
use graded_syntax::haskell::{Extensions, unsupported};
use graded_syntax::{Code, Span, dependency_order};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Lowerer;
use crate::frontend::haskell::body::{
    Binding, Clause, Expr, ExprId, Group, Pattern, PatternId, Patterns, Step, VariableId, WHOLE,
};
use crate::frontend::haskell::types::Ty;
use crate::frontend::haskell::{Error, declared_twice, not_defined};
use crate::lower::suggest::counted;

/// One parameter on the left side of an equation.
enum Parameter<'a> {
    Atom(ast::ExprId),
    /// One side of the operator that is defined.
    Operand(&'a [Piece]),
}

/// The function that a left side defines, and its parameters. `None` for a pattern.
fn left_side(tree: &Tree, left: ast::ExprId) -> Option<(&Name, SmallVec<[Parameter<'_>; 4]>)> {
    let (head, atoms) = tree.spine(left);
    let (name, mut parameters) = match &tree.exprs[head].kind {
        ast::Expr::Name(name) if !name.is_a_constructor() => (name, SmallVec::new()),
        ast::Expr::Strict(inner) if atoms.is_empty() => {
            return left_side(tree, *inner).filter(|(_, own)| own.is_empty());
        }
        ast::Expr::Tuple(parts) if !atoms.is_empty() && parts.len() == 1 => {
            left_side(tree, parts[0]?)?
        }
        ast::Expr::Infix(pieces) => {
            pieces.iter().enumerate().skip(1).find_map(|(place, own)| {
                match (own, &pieces[place - 1]) {
                    (Piece::Operator(name), Piece::Operand(_)) if !name.is_a_constructor() => {
                        Some((
                            name,
                            smallvec![
                                Parameter::Operand(&pieces[..place]),
                                Parameter::Operand(&pieces[place + 1..]),
                            ],
                        ))
                    }
                    _ => None,
                }
            })?
        }
        _ => return None,
    };
    parameters.extend(atoms.into_iter().map(Parameter::Atom));
    Some((name, parameters))
}

pub(in crate::frontend::haskell) fn defined_name(tree: &Tree, left: ast::ExprId) -> Option<&Name> {
    left_side(tree, left).map(|(name, _)| name)
}

/// A local definition, once its variables are bound.
enum Local<'a> {
    Function(VariableId, Vec<&'a Equation>),
    Pattern(PatternId, &'a Equation),
}

impl Lowerer<'_> {
    /// The equations of one function, of which there is at least one.
    pub(in crate::frontend::haskell) fn function(&mut self, equations: &[&Equation]) -> ExprId {
        let clause = |own: &&Equation| {
            self.scoped(|this| {
                let (start, at) = (this.bound.len(), this.span(own.left));
                let parameters =
                    left_side(this.tree, own.left).into_iter().flat_map(|(_, own)| own);
                let patterns = Patterns::from_iter(parameters.map(|own| match own {
                    Parameter::Atom(id) => this.pattern(id),
                    Parameter::Operand(pieces) => this.infix_pattern(pieces, at),
                }));
                this.require_distinct(start);
                Clause { patterns, right: this.right_side(&own.right) }
            })
        };
        let mut clauses = Vec::from_iter(equations.iter().map(clause));
        let (arity, first) = (clauses[0].patterns.len(), self.span(equations[0].left));
        match clauses
            .iter()
            .zip(equations)
            .skip(1)
            .find(|(own, _)| own.patterns.len() != arity || arity == 0)
        {
            Some((_, other)) if arity == 0 => self.invalid(
                Error::new(
                    Code::RepeatedName,
                    "this is defined twice",
                    self.span(other.left),
                    "again here",
                )
                .label(first, "first here"),
            ),
            Some((own, other)) => {
                let message = format!(
                    "this equation has {}, but the first has {arity}",
                    counted(own.patterns.len(), "parameter")
                );
                self.invalid(Error::new(Code::WrongArity, message, self.span(other.left), ""))
            }
            None if arity == 0 => self.as_expr(clauses.remove(0).right),
            None => self.add(Expr::Function(arity, clauses), first),
        }
    }

    /// The equations of a method, under the signature that its instance gives it, if any.
    pub(in crate::frontend::haskell) fn method(
        &mut self,
        equations: &[&Equation],
        signature: Option<ast::TypeId>,
    ) -> ExprId {
        let Some(ty) = signature else { return self.function(equations) };
        match self.with_signature(ty, |this| this.function(equations)) {
            (Some(own), value) => self.add(Expr::Annotated(value, own.into()), self.types.span(ty)),
            (None, value) => value,
        }
    }

    /// Whether a pattern that is bound by a `let` is matched at once.
    fn is_strict(&self, mut pattern: ast::ExprId) -> bool {
        loop {
            match &self.tree.exprs[pattern].kind {
                ast::Expr::Tuple(parts) if let [Some(only)] = parts[..] => pattern = only,
                ast::Expr::Strict(_) => return true,
                ast::Expr::Lazy(_) => return false,
                _ => return self.scope.has(Extensions::STRICT),
            }
        }
    }

    fn bind_locals<'d>(&mut self, declarations: &'d [Declaration]) -> Vec<Local<'d>> {
        let (start, mut locals) = (self.bound.len(), Vec::new());
        for declaration in declarations {
            let Declaration::Equation(equation) = declaration else { continue };
            match (defined_name(self.tree, equation.left), locals.last_mut()) {
                (Some(name), Some(Local::Function(last, all)))
                    if self.body.variables[*last].kind == name.text =>
                {
                    self.body.namings.push((name.span, *last));
                    all.push(equation)
                }
                (Some(name), _) => locals.push(Local::Function(self.bind(name), vec![equation])),
                (None, _) => locals.push(Local::Pattern(self.pattern(equation.left), equation)),
            }
        }
        self.require_distinct(start);
        locals
    }

    /// Notes the fixities, and gives the signatures, of the variables from `first` on.
    fn annotations(
        &mut self,
        declarations: &[Declaration],
        first: usize,
    ) -> FxHashMap<VariableId, ast::TypeId> {
        let mut signatures = FxHashMap::default();
        for declaration in declarations {
            let (Declaration::Signature(names, _) | Declaration::Fixity(_, names)) = declaration
            else {
                continue;
            };
            for name in names {
                self.body.namings.extend(self.local(&name.text).map(|own| (name.span, own)));
                let own = self
                    .local(&name.text)
                    .filter(|own| own.into_raw().into_u32() as usize >= first);
                let is_repeated = match (own, declaration) {
                    (Some(own), Declaration::Signature(_, ty)) => {
                        signatures.insert(own, *ty).is_some()
                    }
                    (Some(own), Declaration::Fixity(fixity, _)) => {
                        self.fixities.insert(own, *fixity).is_some()
                    }
                    _ => {
                        self.report(not_defined(name));
                        continue;
                    }
                };
                if is_repeated {
                    self.report(declared_twice(name));
                }
            }
        }
        signatures
    }

    /// Gives the signature of a pattern's variable to the part of the pattern that binds it.
    fn annotate(&mut self, variable: VariableId, signature: ast::TypeId) {
        let binds_it = |own: &Pattern| matches!(own, Pattern::Variable(own) if *own == variable);
        let (site, ty) = (
            self.body.patterns.iter().rev().find(|(_, own)| binds_it(&own.kind)).map(|(id, _)| id),
            self.types.scheme(signature, true),
        );
        match (site, self.ok(ty)) {
            (_, None) => {}
            (None, _) | (_, Some(Ty::Forall(_))) => self.report(unsupported(
                "this signature for a variable of a pattern",
                self.types.span(signature),
            )),
            (Some(site), Some(ty)) => {
                self.body.patterns[site].kind =
                    Pattern::Annotated(self.variable_pattern(variable), ty, Vec::new())
            }
        }
    }

    fn multiplicity(&mut self, equation: &Equation) -> Option<(Ty, Span)> {
        let written = equation.multiplicity?;
        let read = self.types.multiplicity(written);
        Some((self.ok(read)?, self.types.span(written)))
    }

    fn binding(
        &mut self,
        variable: VariableId,
        signature: Option<ast::TypeId>,
        value: impl FnOnce(&mut Self) -> ExprId,
    ) -> Binding {
        let start = self.body.exprs.len() as u32;
        let (signature, value) = match signature {
            Some(ty) => self.with_signature(ty, value),
            None => (None, value(self)),
        };
        Binding {
            variable,
            signature,
            multiplicity: None,
            has_parameters: false,
            value,
            exprs: start..self.body.exprs.len() as u32,
        }
    }

    /// For `pattern = whole`, the definition `x = case whole of pattern -> x` of each variable.
    fn projections(
        &mut self,
        whole: VariableId,
        variables: &[VariableId],
        left: ast::ExprId,
    ) -> Vec<Binding> {
        let projection = |(place, variable): (usize, &VariableId)| {
            self.binding(*variable, None, |this| {
                let at = this.body.variables[*variable].span;
                let (scrutinee, pattern) =
                    (this.use_of(whole, at), this.scoped(|this| this.pattern(left)));
                let part = this.use_of(this.body.bound_by(pattern)[place], at);
                this.add(Expr::Case(scrutinee, vec![this.clause([pattern], part)]), at)
            })
        };
        variables.iter().enumerate().map(projection).collect()
    }

    /// Binds the definitions of a `let` or a `where`, and adds a step for each group of them.
    pub(in crate::frontend::haskell) fn locals(
        &mut self,
        declarations: &[Declaration],
        steps: &mut Vec<Step>,
    ) {
        if declarations.is_empty() {
            return;
        }
        let first = self.body.variables.len();
        let locals = self.bind_locals(declarations);
        let (signatures, mut owners) =
            (self.annotations(declarations, first), FxHashMap::default());
        for (place, local) in locals.iter().enumerate() {
            match local {
                Local::Function(own, _) => _ = owners.insert(*own, place),
                Local::Pattern(own, _) => {
                    for variable in self.body.bound_by(*own) {
                        owners.insert(variable, place);
                        signatures
                            .get(&variable)
                            .iter()
                            .for_each(|ty| self.annotate(variable, **ty));
                    }
                }
            }
        }
        let (inner, mut bindings, mut used) = (self.body.variables.len(), Vec::new(), Vec::new());
        for local in &locals {
            let start = self.uses.len();
            let (binding, equation) = match local {
                Local::Function(own, all) => (
                    self.binding(*own, signatures.get(own).copied(), |this| this.function(all)),
                    all[0],
                ),
                Local::Pattern(_, own) => {
                    let whole = self.fresh(WHOLE, self.span(own.left));
                    (self.binding(whole, None, |this| this.function(&[own])), *own)
                }
            };
            let has_parameters =
                left_side(self.tree, equation.left).is_some_and(|(_, own)| !own.is_empty());
            if let Some(written) = equation.multiplicity.filter(|_| has_parameters) {
                let error = Error::new(
                    Code::UnexpectedToken,
                    "equations with parameters take no multiplicity",
                    self.types.span(written),
                    "",
                );
                self.report(error.help("write the function as a lambda"));
            }
            bindings.push(Some(Binding {
                multiplicity: self.multiplicity(equation),
                has_parameters,
                ..binding
            }));
            let mut outer = self.uses.split_off(start);
            outer.retain(|own| (own.into_raw().into_u32() as usize) < inner);
            outer.sort_unstable();
            outer.dedup();
            self.uses.extend(&outer);
            used.push(outer);
        }
        let needs =
            Vec::from_iter(used.iter().map(|own| {
                own.iter().filter_map(|own| owners.get(own).copied()).collect::<Vec<_>>()
            }));
        for members in dependency_order(&needs) {
            let is_recursive = members.len() > 1 || needs[members[0]].contains(&members[0]);
            let is_outside =
                |own: &&VariableId| owners.get(own).is_none_or(|owner| !members.contains(owner));
            let mut group = Group {
                bindings: Vec::new(),
                is_recursive,
                captured: members
                    .iter()
                    .flat_map(|own| &used[*own])
                    .filter(is_outside)
                    .copied()
                    .collect(),
            };
            for (place, binding) in
                members.iter().filter_map(|own| Some((*own, bindings[*own].take()?)))
            {
                match locals[place] {
                    Local::Pattern(pattern, own) if is_recursive => group.bindings.extend(
                        self.projections(binding.variable, &self.body.bound_by(pattern), own.left),
                    ),
                    Local::Pattern(pattern, own) => {
                        let pattern = if self.is_strict(own.left) {
                            pattern
                        } else {
                            self.add_pattern(Pattern::Lazy(pattern), self.span(own.left))
                        };
                        steps.push(Step::Match(pattern, binding.value, binding.multiplicity));
                        continue;
                    }
                    Local::Function(..) => {}
                }
                group.bindings.push(binding);
            }
            steps.extend((!group.bindings.is_empty()).then_some(Step::Bind(group)));
        }
    }
}
