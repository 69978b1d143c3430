//! Generates well-typed terms as text. It works out their types and grades by itself, from the
//! typing rules, so it is a check on the compiler and not a copy of it.

use std::collections::BTreeMap;

use fastrand::Rng;
use graded_grades::{Base, Element, Literal};
use graded_hir::{Family, Features, Language};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    K,
    Unit,
    Int,
    Option(Box<Type>),
    /// `forall a. a %1 -> a`
    Identity,
    Function(Box<Type>, Option<Element>, Box<Type>),
    Boxed(Box<Type>, Element),
    Pair(Box<Type>, Box<Type>),
    Sum(Box<Type>, Box<Type>),
}

pub(crate) type Variable = (String, Type);
pub(crate) type Usage = BTreeMap<String, Element>;

#[derive(Clone)]
pub(crate) struct Term {
    pub(crate) text: String,
    pub(crate) ty: Type,
    pub(crate) usage: Usage,
}

pub(crate) struct Generator {
    pub(crate) rng: Rng,
    pub(crate) language: Language,
    pub(crate) ring: Base,
    /// The graded variables in scope. Linear ones are passed to the subterm that must use them.
    pub(crate) scope: Vec<Variable>,
    names: usize,
    pub(crate) definitions: String,
}

impl Generator {
    pub(crate) fn new(seed: u64, language: Language, ring: Base) -> Generator {
        Generator {
            rng: Rng::with_seed(seed),
            language,
            ring,
            scope: vec![],
            names: 0,
            definitions: String::new(),
        }
    }

    /// The header, and the definitions that terms so far refer to.
    pub(crate) fn preamble(&self) -> String {
        let extensions = self.language.extension_names(Features::all());
        let mut extension: String = extensions.map(|name| format!("extension {name}\n")).collect();
        if self.has(Features::INDEXED) {
            extension += &self.with_arrows(crate::extensions::DECLARATIONS);
        }
        let data = if self.has(Features::DATA) { crate::surface::DATA } else { "" };
        format!(
            "calculus {}\n{extension}{data}semiring {}\n{}",
            self.language.calculus,
            self.ring.name(),
            self.definitions
        )
    }

    pub(crate) fn is_graded(&self) -> bool {
        self.language.family() == Family::Graded
    }

    pub(crate) fn has(&self, features: Features) -> bool {
        self.language.has(features)
    }

    pub(crate) fn show(&self, ty: &Type) -> String {
        match ty {
            Type::K => "K".to_owned(),
            Type::Unit => "Unit".to_owned(),
            Type::Int => "Int".to_owned(),
            Type::Option(a) => format!("(Option ({}))", self.show(a)),
            Type::Identity => self.with_arrows("(forall a. a ~> a)"),
            Type::Function(a, grade, b) => {
                let arrow = match grade {
                    Some(grade) => format!("%{} ->", self.ring.write(grade)),
                    None if self.language.family() == Family::Linear => "-o".to_owned(),
                    None => "->".to_owned(),
                };
                format!("({} {arrow} {})", self.show(a), self.show(b))
            }
            Type::Boxed(a, grade) => format!("{} [{}]", self.show(a), self.ring.write(grade)),
            Type::Pair(a, b) => format!("({} * {})", self.show(a), self.show(b)),
            Type::Sum(a, b) => format!("({} + {})", self.show(a), self.show(b)),
        }
    }

    /// The assumptions of a judgement about `term`.
    pub(crate) fn context(&self, linear: &[Variable], term: &Term) -> String {
        let graded = self.scope.iter().map(|(name, ty)| {
            format!("{name} : {} %{}", self.show(ty), self.ring.write(&self.usage(term, name)))
        });
        let linear = linear.iter().map(|(name, ty)| format!("{name} : {}", self.show(ty)));
        graded.chain(linear).collect::<Vec<_>>().join(", ")
    }

    fn usage(&self, term: &Term, name: &str) -> Element {
        term.usage.get(name).cloned().unwrap_or_else(|| self.ring.zero())
    }

    /// `left + scale * right`
    pub(crate) fn add(&self, left: &Usage, scale: Option<&Element>, right: &Usage) -> Usage {
        let mut sum = left.clone();
        for (name, usage) in right {
            let scaled = scale.map_or(usage.clone(), |scale| self.ring.mul(scale, usage));
            sum.insert(
                name.clone(),
                self.ring.add(left.get(name).unwrap_or(&self.ring.zero()), &scaled),
            );
        }
        sum
    }

    fn grade(&mut self) -> Element {
        self.rng.choice(self.ring.samples()).unwrap()
    }

    fn at_least(&mut self, needed: &[Element]) -> Option<Element> {
        let least = needed[1..].iter().try_fold(needed[0].clone(), |a, b| self.ring.join(&a, b))?;
        Some(Some(self.grade()).filter(|other| self.ring.leq(&least, other)).unwrap_or(least))
    }

    fn once(&self) -> Option<Element> {
        self.is_graded().then(|| self.ring.one())
    }

    /// Ends in `_`, so that no name is the start of another.
    pub(crate) fn name(&mut self) -> String {
        self.names += 1;
        format!("x{}_", self.names)
    }

    pub(crate) fn ty(&mut self, depth: u8) -> Type {
        let mut part = || Box::new(if depth == 0 { Type::K } else { self.ty(depth - 1) });
        let (a, b) = (part(), part());
        match self.rng.u8(..if depth == 0 { 2 } else { 8 }) {
            0 if self.has(Features::DATA) => Type::Unit,
            2 => Type::Function(a.clone(), self.once(), a),
            3 => Type::Function(a, self.is_graded().then(|| self.grade()), b),
            4 | 5 if self.has(Features::BOXES) => Type::Boxed(a, self.grade()),
            6 if self.has(Features::DATA) => Type::Pair(a, b),
            7 if self.has(Features::DATA) => Type::Sum(a, b),
            _ => Type::K,
        }
    }

    pub(crate) fn variable(&self, (text, ty): Variable) -> Term {
        let cost = match self.language.family() {
            Family::Cartesian => self.ring.read(&Literal::Named("Many".into())).unwrap(),
            _ => self.ring.one(),
        };
        let is_graded = self.scope.iter().any(|(name, _)| *name == text);
        Term { usage: is_graded.then(|| (text.clone(), cost)).into_iter().collect(), text, ty }
    }

    fn share(&mut self, linear: Vec<Variable>) -> (Vec<Variable>, Vec<Variable>) {
        linear.into_iter().partition(|_| self.rng.bool())
    }

    /// Makes a term with more variables bound, as graded or as linear ones.
    fn under(
        &mut self,
        bound: &[Variable],
        is_graded: bool,
        mut linear: Vec<Variable>,
        make: impl FnOnce(&mut Self, Vec<Variable>) -> Term,
    ) -> Term {
        let outer = self.scope.len();
        (if is_graded { &mut self.scope } else { &mut linear }).extend_from_slice(bound);
        let term = make(self, linear);
        self.scope.truncate(outer);
        term
    }

    /// Holds two terms, in a pair if the calculus has them.
    pub(crate) fn both(&mut self, a: Term, b: Term) -> Term {
        let usage = self.add(&a.usage, None, &b.usage);
        if self.has(Features::DATA) {
            return Term {
                text: format!("({}, {})", a.text, b.text),
                ty: Type::Pair(a.ty.into(), b.ty.into()),
                usage,
            };
        }
        let arrow = |from: Type, to: Type| Type::Function(from.into(), self.once(), to.into());
        let ty = arrow(arrow(a.ty, arrow(b.ty, Type::K)), Type::K);
        let (k, Type::Function(consumer, ..)) = (self.name(), &ty) else { unreachable!() };
        Term {
            text: format!("(\\({k} : {}) -> {k} {} {})", self.show(consumer), a.text, b.text),
            ty,
            usage,
        }
    }

    fn leaf(&mut self, mut linear: Vec<Variable>) -> Term {
        match (linear.pop(), self.rng.choice(&self.scope).cloned()) {
            (Some(only), _) if linear.is_empty() => self.variable(only),
            (Some(last), _) => {
                let rest = self.leaf(linear);
                self.both(rest, self.variable(last))
            }
            (None, Some(graded)) if self.rng.u8(..4) > 0 => self.variable(graded),
            _ if self.rng.u8(..3) == 0 => self.number(),
            _ if self.has(Features::DATA) => {
                Term { text: "()".to_owned(), ty: Type::Unit, usage: Usage::new() }
            }
            _ => self.identity(Type::K),
        }
    }

    fn identity(&mut self, ty: Type) -> Term {
        let x = self.name();
        Term {
            text: format!("(\\{x} -> {x})"),
            ty: Type::Function(ty.clone().into(), self.once(), ty.into()),
            usage: Usage::new(),
        }
    }

    fn lambda(&mut self, parameter: Type, linear: Vec<Variable>, depth: u8) -> Term {
        let x = self.name();
        let body = self.under(
            &[(x.clone(), parameter.clone())],
            self.is_graded(),
            linear,
            |this, linear| this.term(linear, depth),
        );
        let grade = self.is_graded().then(|| self.at_least(&[self.usage(&body, &x)]).unwrap());
        let shown = self.show(&parameter);
        let binder = if shown.contains("forall") { format!("({x} : {shown})") } else { x };
        Term {
            text: format!("(\\{binder} -> {})", body.text),
            ty: Type::Function(parameter.into(), grade, body.ty.into()),
            usage: body.usage,
        }
    }

    fn apply(&self, function: Term, argument: Term) -> Term {
        let Type::Function(_, grade, result) = function.ty else { unreachable!() };
        let usage = self.add(&function.usage, grade.as_ref(), &argument.usage);
        Term { text: format!("({} {})", function.text, argument.text), ty: *result, usage }
    }

    pub(crate) fn promote(&self, inner: Term, grade: Element) -> Term {
        let usage = self.add(&Usage::new(), Some(&grade), &inner.usage);
        Term { text: format!("[{}]", inner.text), ty: Type::Boxed(inner.ty.into(), grade), usage }
    }

    fn data(&mut self, linear: Vec<Variable>, depth: u8) -> Term {
        let (left, right) = self.share(linear.clone());
        match self.rng.u8(..6) {
            5 => self.option(linear, depth),
            0 if linear.is_empty() => {
                Term { text: "()".to_owned(), ty: Type::Unit, usage: Usage::new() }
            }
            0..3 => {
                let (a, b) = (self.term(left, depth), self.term(right, depth));
                self.both(a, b)
            }
            side => {
                let (Term { text, ty, usage }, other) = (self.term(linear, depth), self.ty(1));
                let (a, b) = if side == 3 { (ty, other) } else { (other, ty) };
                Term {
                    text: format!("(inj{} {text})", side - 2),
                    ty: Type::Sum(a.into(), b.into()),
                    usage,
                }
            }
        }
    }

    /// The same value, sometimes behind a step or two.
    fn hide(&mut self, term: Term) -> Term {
        if self.has(Features::INDEXED) && self.rng.bool() {
            return self.detour(term);
        }
        let is_closed = !term.text.contains('x') && term.usage.is_empty();
        match self.rng.u8(..4) {
            0 => {
                let identity = self.identity(term.ty.clone());
                self.apply(identity, term)
            }
            1 if is_closed => self.define(term),
            _ => term,
        }
    }

    fn define(&mut self, term: Term) -> Term {
        let name = self.name().replace('x', "d");
        self.definitions += &format!("{name} : {}\n{name} = {}\n", self.show(&term.ty), term.text);
        Term { text: name, ty: term.ty, usage: Usage::new() }
    }

    /// A term that uses each of `linear` once.
    pub(crate) fn term(&mut self, linear: Vec<Variable>, depth: u8) -> Term {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(linear) };
        let (left, right) = self.share(linear.clone());
        match self.rng.u8(..14) {
            0 => {
                let parameter = self.ty(2);
                self.lambda(parameter, linear, depth)
            }
            1 if self.has(Features::DATA) => self.data(linear, depth),
            2 if self.has(Features::BOXES) && linear.is_empty() => {
                let (inner, grade) = (self.term(linear, depth), self.grade());
                self.promote(inner, grade)
            }
            3 | 4 if self.has(Features::BOXES) => {
                let (inner, grade) = (self.term(vec![], depth), self.grade());
                let boxed = self.promote(inner, grade);
                let boxed = self.hide(boxed);
                self.eliminate(boxed, linear, depth)
            }
            5 | 6 if self.has(Features::DATA) => {
                let data = self.data(left, depth);
                let data = self.hide(data);
                self.eliminate(data, right, depth)
            }
            7 | 8 if self.has(Features::PUSH) => {
                let (data, grade) = (self.data(vec![], depth), self.grade());
                let data = self.hide(data);
                let boxed = self.promote(data, grade);
                let boxed = self.hide(boxed);
                self.eliminate(self.push(boxed), linear, depth)
            }
            3..9 if self.has(Features::FORALL) => {
                let x = self.name();
                let text = format!("(/\\a -> \\({x} : a) -> {x})");
                let identity = Term { text, ty: Type::Identity, usage: Usage::new() };
                if self.rng.bool() && linear.is_empty() {
                    identity
                } else {
                    self.eliminate(identity, linear, depth)
                }
            }
            9 => {
                let outer = std::mem::take(&mut self.scope);
                let closed = self.term(vec![], depth);
                self.scope = outer;
                let reference = self.define(closed);
                self.eliminate(reference, linear, depth)
            }
            10 | 11 => {
                let depth_left = self.rng.u8(..=depth);
                let scrutinee = self.term(left, depth_left);
                self.eliminate(scrutinee, right, depth)
            }
            _ => {
                let argument = self.term(left, depth);
                self.redex(argument, right, depth)
            }
        }
    }

    pub(crate) fn redex(&mut self, argument: Term, linear: Vec<Variable>, depth: u8) -> Term {
        let function = self.lambda(argument.ty.clone(), linear, depth);
        self.apply(function, argument)
    }

    /// `(\x -> t) u`, and `t` with `u` written in the place of `x`.
    pub(crate) fn substitution(&mut self, linear: Vec<Variable>, depth: u8) -> (Term, String) {
        let (left, right) = self.share(linear);
        let argument = self.term(left, depth);
        let x = format!("x{}_", self.names + 1);
        let function = self.lambda(argument.ty.clone(), right, depth);
        let binder = format!("({x} : {}) -> ", self.show(&argument.ty));
        let body =
            function.text[2..].strip_prefix(&binder).unwrap_or(&function.text[x.len() + 6..]);
        let substituted = format!(
            "({}",
            body.replace(&x, &format!("({} : {})", argument.text, self.show(&argument.ty)))
        );
        (self.apply(function, argument), substituted)
    }

    /// Pushes a box if it can be pushed.
    fn push(&self, boxed: Term) -> Term {
        let Type::Boxed(content, grade) = &boxed.ty else { return boxed };
        let part = |ty: &Type| Box::new(Type::Boxed(ty.clone().into(), grade.clone()));
        let (keyword, ty) = match &**content {
            _ if !self.has(Features::PUSH) => return boxed,
            Type::Unit => ("pushUnit", Type::Unit),
            Type::Pair(a, b) => ("pushPair", Type::Pair(part(a), part(b))),
            Type::Sum(a, b) if self.ring.leq(&self.ring.one(), grade) => {
                ("pushSum", Type::Sum(part(a), part(b)))
            }
            _ => return boxed,
        };
        Term { text: format!("({keyword} {})", boxed.text), ty, usage: boxed.usage }
    }

    fn eliminate(&mut self, scrutinee: Term, linear: Vec<Variable>, depth: u8) -> Term {
        let scrutinee = if self.rng.bool() { self.push(scrutinee) } else { scrutinee };
        if self.has(Features::DATA)
            && (self.rng.u8(..4) == 0 || matches!(scrutinee.ty, Type::Option(_)))
        {
            return self.clauses(scrutinee, linear, depth);
        }
        let (x, y) = (self.name(), self.name());
        let (pattern, grade, body) = match scrutinee.ty.clone() {
            Type::Boxed(content, grade) => {
                return self.unbox(scrutinee, (x, *content), grade, linear, depth);
            }
            Type::Sum(a, b) => return self.case(scrutinee, [(x, *a), (y, *b)], linear, depth),
            Type::Unit => {
                ("()".to_owned(), self.is_graded().then(|| self.grade()), self.term(linear, depth))
            }
            Type::Pair(a, b) => {
                let bound = [(x.clone(), *a), (y.clone(), *b)];
                let mut body = self.under(&bound, self.is_graded(), linear.clone(), |this, all| {
                    this.term(all, depth)
                });
                let mut grade = self.at_least(&[self.usage(&body, &x), self.usage(&body, &y)]);
                if grade.is_none() {
                    (body, grade) = (self.each_once(&bound, linear, depth), self.once());
                }
                (format!("({x}, {y})"), grade.filter(|_| self.is_graded()), body)
            }
            Type::Identity => {
                let argument = self.term(linear, depth);
                let ty = Type::Function(
                    argument.ty.clone().into(),
                    self.once(),
                    argument.ty.clone().into(),
                );
                let text = format!("({} @({}))", scrutinee.text, self.show(&argument.ty));
                return self.apply(Term { text, ty, usage: scrutinee.usage }, argument);
            }
            Type::Function(from, ..) => {
                let argument =
                    linear.iter().chain(&self.scope).find(|(_, ty)| *ty == *from).cloned();
                let Some(argument) = argument else { return self.redex(scrutinee, linear, depth) };
                let rest: Vec<Variable> =
                    linear.into_iter().filter(|own| *own != argument).collect();
                let result = self.apply(scrutinee, self.variable(argument));
                return if rest.is_empty() { result } else { self.eliminate(result, rest, depth) };
            }
            Type::Int => return self.arithmetic(scrutinee, linear, depth),
            Type::K | Type::Option(_) => return self.redex(scrutinee, linear, depth),
        };
        let usage = self.add(&body.usage, grade.as_ref(), &scrutinee.usage);
        Term {
            text: format!("(let {pattern} = {} in {})", scrutinee.text, body.text),
            ty: body.ty,
            usage,
        }
    }

    /// A term that uses each of `bound` exactly once.
    fn each_once(&mut self, bound: &[Variable], linear: Vec<Variable>, depth: u8) -> Term {
        let rest = self.term(linear, depth);
        bound.iter().fold(rest, |rest, variable| self.both(self.variable(variable.clone()), rest))
    }

    fn unbox(
        &mut self,
        boxed: Term,
        x: Variable,
        grade: Element,
        linear: Vec<Variable>,
        depth: u8,
    ) -> Term {
        let is_all_graded = self.is_graded() || boxed.text.starts_with('[');
        let scale = (self.has(Features::GENERAL_UNBOX) && is_all_graded).then(|| self.grade());
        let allowed = scale.as_ref().map_or(grade.clone(), |scale| self.ring.mul(scale, &grade));
        let bound = [x.clone()];
        let mut body = self.under(&bound, true, linear.clone(), |this, all| this.term(all, depth));
        if !self.ring.leq(&self.usage(&body, &x.0), &allowed) {
            let again = self.under(&bound, true, vec![], |this, _| {
                this.promote(this.variable(x.clone()), allowed.clone())
            });
            if !self.ring.leq(&self.usage(&again, &x.0), &allowed) {
                return self.redex(boxed, linear, depth);
            }
            let rest = self.term(linear, depth);
            body = self.both(again, rest);
        }
        let usage = self.add(&body.usage, scale.as_ref(), &boxed.usage);
        Term {
            text: format!("(let [{}] = {} in {})", x.0, boxed.text, body.text),
            ty: body.ty,
            usage,
        }
    }

    fn case(
        &mut self,
        scrutinee: Term,
        bound: [Variable; 2],
        linear: Vec<Variable>,
        depth: u8,
    ) -> Term {
        let [mut a, mut b] = bound.clone().map(|x| {
            self.under(&[x], self.is_graded(), linear.clone(), |this, all| this.term(all, depth))
        });
        let mut grade = self.at_least(&[
            self.ring.one(),
            self.usage(&a, &bound[0].0),
            self.usage(&b, &bound[1].0),
        ]);
        let join = |(name, _): &Variable| {
            Some((name.clone(), self.ring.join(&self.usage(&a, name), &self.usage(&b, name))?))
        };
        let mut shared: Option<Usage> = self.scope.iter().map(join).collect();
        if shared.is_none() || (grade.is_none() && self.is_graded()) {
            let rest = self.term(linear, depth);
            [a, b] = bound.clone().map(|x| self.both(self.variable(x), rest.clone()));
            (grade, shared) = (self.once(), Some(rest.usage));
        }
        let usage = self.add(
            &shared.unwrap(),
            grade.as_ref().filter(|_| self.is_graded()),
            &scrutinee.usage,
        );
        let [(x, _), (y, _)] = bound;
        let text = format!(
            "(case {} of {{ inj1 {x} -> inj1 {}; inj2 {y} -> inj2 {} }})",
            scrutinee.text, a.text, b.text
        );
        Term { text, ty: Type::Sum(a.ty.into(), b.ty.into()), usage }
    }
}
