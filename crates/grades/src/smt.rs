//! Writes a problem in SMT-LIB, so that another solver can be asked whether, for all values of the
//! variables that meet the hypotheses, the unknowns have values that meet the constraints.
//!
//! A grade is encoded as a list of *coordinates*, each an SMT term. An interval has two, its
//! bounds. A product or a smash product has the coordinates of its factors, and any other semiring
//! has one.

use std::fmt::Write;

use crate::{
    Base, Compound, Element, Extended, Grade, Operation, Problem, Relation, Ring, ScopeId, Theory,
    Unknown, VariableId, descend,
};

/// The coordinates of a grade.
type Terms = Vec<String>;

/// Arithmetic on numbers with infinity, which is encoded as -1. `SORT` and `$` are placeholders for
/// the name of the sort.
const EXTENDED: &str = "\
(define-fun add$ ((a SORT) (b SORT)) SORT (ite (or (< a 0) (< b 0)) (- 1) (+ a b)))
(define-fun mul$ ((a SORT) (b SORT)) SORT (ite (or (= a 0) (= b 0)) 0 (ite (or (< a 0) (< b 0)) (- \
                        1) (* a b))))
(define-fun leq$ ((a SORT) (b SORT)) Bool (or (< b 0) (and (>= a 0) (<= a b))))
";

/// `Any`, as an uninterpreted sort with the laws of an ordered semiring as axioms.
const FREE: &str = "\
(declare-sort Any 0)
(declare-const zero Any)
(declare-const one Any)
(declare-fun addAny (Any Any) Any)
(declare-fun mulAny (Any Any) Any)
(declare-fun leqAny (Any Any) Bool)
(define-fun laws () Bool (forall ((a Any) (b Any) (c Any)) (and
  (= (addAny zero a) a) (= (addAny a b) (addAny b a)) (= (addAny (addAny a b) c) (addAny a (addAny \
                    b c)))
  (= (mulAny one a) a) (= (mulAny a one) a) (= (mulAny zero a) zero) (= (mulAny a zero) zero)
  (= (mulAny (mulAny a b) c) (mulAny a (mulAny b c)))
  (= (mulAny a (addAny b c)) (addAny (mulAny a b) (mulAny a c)))
  (= (mulAny (addAny a b) c) (addAny (mulAny a c) (mulAny b c)))
  (leqAny a a)
  (=> (leqAny a b) (and (=> (leqAny b c) (leqAny a c)) (leqAny (addAny a c) (addAny b c))
    (leqAny (mulAny a c) (mulAny b c)) (leqAny (mulAny c a) (mulAny c b)))))))
(assert laws)
";

/// A script that ends in `(check-sat)`. It asks for a counterexample, so `unsat` means that the
/// problem is solvable. The error is a semiring with no encoding: an infinite one that a host wrote in
/// Rust, whose operations can only be called, or one without numbers in which an index is a grade.
pub fn to_smt(problem: &Problem) -> Result<String, Base> {
    let assumptions = &*problem.assumptions;
    let rings = problem.constraints.iter().map(|own| assumptions.ring_of([&own.left, &own.right]));
    let mut lanes = rings.chain([&assumptions.ring]).flat_map(Ring::lanes);
    if let Some(opaque) = lanes.find(|own| own.theory() == Theory::Opaque) {
        return Err(opaque.clone());
    }
    let mut writer = Writer { problem, definitions: Vec::new(), tables: Vec::new(), lack: None };
    let mut asserted = String::new();
    for (index, variable) in assumptions.variables.iter().enumerate() {
        if problem.binder(VariableId(index as u32)) == ScopeId::ROOT {
            let (declared, valid) = writer.declare(&format!("v{index}"), &variable.ring);
            declared.iter().for_each(|binder| {
                _ = writeln!(asserted, "(declare-const {binder}) ; {}", variable.name)
            });
            _ = writeln!(asserted, "(assert {valid})");
        }
    }
    for (lower, upper) in &assumptions.hypotheses {
        _ = writeln!(asserted, "(assert {})", writer.relate(lower, Relation::AtMost, upper));
    }
    let solved = writer.solvable(ScopeId::ROOT);
    let script =
        format!("{}{asserted}(assert (not {solved}))\n(check-sat)\n", writer.definitions.concat());
    writer.lack.map_or(Ok(script), Err)
}

struct Writer<'a> {
    problem: &'a Problem,
    definitions: Vec<String>,
    /// The finite semirings defined so far. The functions of the `i`th are `add{i}`, `mul{i}` and
    /// `leq{i}`.
    tables: Vec<Base>,
    /// A semiring in which a count was needed, and has no encoding.
    lack: Option<Base>,
}

fn quantified(quantifier: &str, binders: &[String], body: String) -> String {
    let binders: Vec<String> = binders.iter().map(|own| format!("({own})")).collect();
    if binders.is_empty() { body } else { format!("({quantifier} ({}) {body})", binders.join(" ")) }
}

fn all(parts: impl IntoIterator<Item = String>) -> String {
    let parts: Vec<String> = parts.into_iter().collect();
    if let [only] = &parts[..] { only.clone() } else { format!("(and {})", parts.join(" ")) }
}

/// The semirings that supply the coordinates of `base`: the leaves of its factors if it is a smash
/// product, and otherwise `base` itself.
fn leaves(base: &Base) -> Vec<Base> {
    base.factors()
        .map_or_else(|| vec![base.clone()], |factors| factors.iter().flat_map(leaves).collect())
}

/// The number of coordinates.
fn width(base: &Base) -> usize {
    leaves(base).iter().map(|leaf| if leaf.theory() == Theory::Intervals { 2 } else { 1 }).sum()
}

fn literal(base: &Base, element: &Element) -> Terms {
    let bound = |bound: &Extended| {
        if let Extended::Finite(value) = bound { value.to_string() } else { "(- 1)".to_owned() }
    };
    match (element, base.theory(), base.factors()) {
        (_, _, Some(factors)) => {
            (0..2).flat_map(|side| literal(&factors[side], element.part(side))).collect()
        }
        (Element::Natural(count), Theory::Free, _) => {
            let digits = format!("{count:b}");
            let double = |half: String, digit: char| {
                format!(
                    "(addAny (mulAny (addAny one one) {half}) {})",
                    if digit == '1' { "one" } else { "zero" }
                )
            };
            vec![digits.chars().fold("zero".to_owned(), double)]
        }
        (Element::Natural(count), ..) => vec![count.to_string()],
        (Element::Rational(value), ..) => {
            vec![format!("(/ {}.0 {}.0)", value.numerator(), value.denominator())]
        }
        (Element::Infinite, Theory::Rationals, _) => vec!["(- 1.0)".to_owned()],
        (Element::Infinite, ..) => vec!["(- 1)".to_owned()],
        (Element::Interval(bounds), ..) => bounds.iter().map(bound).collect(),
        (_, Theory::Sets(size), _) => vec![format!("(_ bv{} {})", element.index(), size.max(1))],
        _ => vec![
            base.samples()
                .iter()
                .position(|own| own == element)
                .map_or("unknown".to_owned(), |at| at.to_string()),
        ],
    }
}

impl Writer<'_> {
    /// That the unknowns of a scope have values that meet its constraints, and those of the scopes in it.
    fn solvable(&mut self, scope: ScopeId) -> String {
        let (problem, mut binders, mut required) = (self.problem, Vec::new(), Vec::new());
        for (index, sort) in problem.unknowns.iter().enumerate() {
            if problem.home(Unknown(index as u32)) == scope {
                let (declared, valid) = self.declare(&format!("u{index}"), sort);
                binders.extend(declared);
                required.push(valid);
            }
        }
        let own = problem.constraints.iter().filter(|own| own.scope == scope);
        required.extend(own.map(|own| self.relate(&own.left, own.relation, &own.right)));
        for (inner, hypotheses) in problem.scopes_in(scope) {
            let (mut variables, mut given) = (Vec::new(), vec!["true".to_owned()]);
            for (index, variable) in problem.assumptions.variables.iter().enumerate() {
                if problem.binder(VariableId(index as u32)) == inner {
                    let (declared, valid) = self.declare(&format!("v{index}"), &variable.ring);
                    variables.extend(declared);
                    given.push(valid);
                }
            }
            given.extend(
                hypotheses.iter().map(|(lower, upper)| self.relate(lower, Relation::AtMost, upper)),
            );
            let implication = format!("(=> {} {})", all(given), descend(|| self.solvable(inner)));
            required.push(quantified("forall", &variables, implication));
        }
        quantified("exists", &binders, format!("(and true\n  {})", required.join("\n  ")))
    }

    /// The coordinates in `ring` of an integer term.
    fn count(&mut self, term: String, ring: &Ring) -> Terms {
        self.lack = self.lack.take().or(ring.lanes().find(|own| !own.has_naturals()).cloned());
        vec![term; Self::coordinates(ring).len()]
    }

    fn define(&mut self, definition: String) {
        if !self.definitions.contains(&definition) {
            self.definitions.push(definition);
        }
    }

    /// The SMT sort of a leaf's coordinates, and the names of `+`, `*` and `<=` on that sort.
    fn signature(&mut self, leaf: &Base) -> (String, [String; 3]) {
        let named = |suffix: &str| ["add", "mul", "leq"].map(|name| format!("{name}{suffix}"));
        let order = |leq: &str| if leaf.is_discrete() { "=".to_owned() } else { leq.to_owned() };
        match leaf.theory() {
            Theory::Naturals => ("Int".to_owned(), ["+".to_owned(), "*".to_owned(), order("<=")]),
            Theory::ExtendedNaturals | Theory::Intervals | Theory::Rationals => {
                let (sort, point) =
                    if leaf.theory() == Theory::Rationals { ("Real", ".0") } else { ("Int", "") };
                let text = EXTENDED.replace('$', sort).replace("SORT", sort);
                self.define(
                    text.replace(" 0", &format!(" 0{point}"))
                        .replace(" 1)", &format!(" 1{point})")),
                );
                let [add, mul, leq] = named(sort);
                (sort.to_owned(), [add, mul, order(&leq)])
            }
            Theory::Sets(size) => {
                let sort = format!("(_ BitVec {})", size.max(1));
                self.define(format!(
                    "(define-fun subset{size} ((a {sort}) (b {sort})) Bool (= (bvor a b) b))\n"
                ));
                (sort, ["bvor".to_owned(), "bvand".to_owned(), format!("subset{size}")])
            }
            Theory::Finite => ("Int".to_owned(), named(&self.table(leaf).to_string())),
            _ => {
                self.define(FREE.to_owned());
                ("Any".to_owned(), named("Any"))
            }
        }
    }

    /// Defines the operations of a finite semiring, once, and returns its index in `tables`.
    fn table(&mut self, leaf: &Base) -> usize {
        if let Some(place) = self.tables.iter().position(|own| own == leaf) {
            return place;
        }
        let (place, elements) = (self.tables.len(), leaf.samples());
        self.tables.push(leaf.clone());
        let select = |by: &str, cells: Vec<String>| {
            let options = cells.into_iter().enumerate().rev();
            options
                .reduce(|(_, rest), (index, cell)| {
                    (index, format!("(ite (= {by} {index}) {cell} {rest})"))
                })
                .unwrap_or_default()
                .1
        };
        let mut function = |name: &str, sort: &str, cell: &dyn Fn(&Element, &Element) -> String| {
            let rows = elements
                .iter()
                .map(|a| select("b", elements.iter().map(|b| cell(a, b)).collect()))
                .collect();
            self.define(format!(
                "(define-fun {name}{place} ((a Int) (b Int)) {sort} {}) ; {}\n",
                select("a", rows),
                leaf.name()
            ));
        };
        function("add", "Int", &|a, b| literal(leaf, &leaf.add(a, b)).concat());
        function("mul", "Int", &|a, b| literal(leaf, &leaf.mul(a, b)).concat());
        function("leq", "Bool", &|a, b| leaf.leq(a, b).to_string());
        place
    }

    /// For each coordinate of a ring, its semiring and whether it is an interval's lower bound.
    fn coordinates(ring: &Ring) -> Vec<(Base, bool)> {
        let of_leaf =
            |leaf: Base| (0..width(&leaf)).rev().map(move |left| (leaf.clone(), left == 1));
        ring.lanes().flat_map(leaves).flat_map(of_leaf).collect()
    }

    /// The binders for the coordinates of a variable or an unknown, and the condition under which
    /// those coordinates encode an element.
    fn declare(&mut self, name: &str, ring: &Ring) -> (Vec<String>, String) {
        let names = Self::names(name, ring);
        let sorts = Self::coordinates(ring).into_iter().map(|(leaf, _)| self.signature(&leaf).0);
        let binders =
            names.iter().zip(sorts).map(|(name, sort)| format!("{name} {sort}")).collect();
        let mut rest = &names[..];
        let valid = ring
            .lanes()
            .map(|lane| Self::is_element(lane, rest.split_off(..width(lane)).unwrap_or_default()));
        (binders, all(valid))
    }

    fn names(name: &str, ring: &Ring) -> Terms {
        (0..Self::coordinates(ring).len()).map(|index| format!("{name}_{index}")).collect()
    }

    fn is_element(base: &Base, terms: &[String]) -> String {
        let x = &terms[0];
        if let Some(factors) = base.factors() {
            let halves: [&[String]; 2] = terms.split_at(width(&factors[0])).into();
            let is_zero = |side: usize| {
                all(halves[side]
                    .iter()
                    .zip(literal(&factors[side], &factors[side].zero()))
                    .map(|(x, zero)| format!("(= {x} {zero})")))
            };
            let [left, right] = [0, 1].map(|side| Self::is_element(&factors[side], halves[side]));
            return format!("(and {left} {right} (= {} {}))", is_zero(0), is_zero(1));
        }
        match base.theory() {
            Theory::Naturals => format!("(>= {x} 0)"),
            Theory::ExtendedNaturals => format!("(>= {x} (- 1))"),
            Theory::Rationals => format!("(or (>= {x} 0.0) (= {x} (- 1.0)))"),
            Theory::Intervals => {
                format!("(and (>= {x} (- 1)) (>= {y} (- 1)) (leqInt {x} {y}))", y = terms[1])
            }
            Theory::Finite => format!("(and (>= {x} 0) (< {x} {}))", base.samples().len()),
            Theory::Sets(0) => format!("(= {x} #b0)"),
            _ => "true".to_owned(),
        }
    }

    fn relate(&mut self, left: &Grade, relation: Relation, right: &Grade) -> String {
        let ring = self.problem.assumptions.ring_of([left, right]);
        let sides = self.grade(left, ring).into_iter().zip(self.grade(right, ring));
        all(sides.zip(Self::coordinates(ring)).map(|((a, b), (leaf, is_lower))| match relation {
            Relation::Equal => format!("(= {a} {b})"),
            Relation::AtMost if is_lower => format!("({} {b} {a})", self.signature(&leaf).1[2]),
            Relation::AtMost => format!("({} {a} {b})", self.signature(&leaf).1[2]),
        }))
    }

    fn grade(&mut self, grade: &Grade, ring: &Ring) -> Terms {
        let numeral = |count: &dashu_int::UBig| {
            ring.lanes().flat_map(|lane| literal(lane, &lane.numeral(count))).collect()
        };
        let problem = self.problem;
        let named = |name: String| Self::names(&name, ring);
        let mut combine = |operation: usize, a: &Grade, b: &Grade| {
            let parts =
                descend(|| self.grade(a, ring)).into_iter().zip(descend(|| self.grade(b, ring)));
            let applied = parts.zip(Self::coordinates(ring));
            applied
                .map(|((a, b), (leaf, _))| {
                    format!("({} {a} {b})", self.signature(&leaf).1[operation])
                })
                .collect()
        };
        match (grade, grade.compound(), ring) {
            (Grade::Numeral(count), ..) => numeral(&(*count).into()),
            (Grade::Unknown(id), ..) if problem.unknowns[id.0 as usize].is_nat() => {
                self.count(format!("u{}_0", id.0), ring)
            }
            (Grade::Variable(id), ..)
                if problem.assumptions.variables[id.0 as usize].ring.is_nat() =>
            {
                self.count(format!("v{}_0", id.0), ring)
            }
            (_, Some(Compound::Sorted(_, inner)), _) => self.grade(inner, ring),
            (_, Some(Compound::Bound(index)), _) => {
                self.define(format!("(declare-const b{index} Int)\n(assert (>= b{index} 0))\n"));
                self.count(format!("b{index}"), ring)
            }
            (_, Some(Compound::Operation(operation, a, b)), _) => {
                let [a, b] =
                    [a, b].map(|own| descend(|| self.grade(own, &Ring::nat())).swap_remove(0));
                let value = match operation {
                    Operation::Monus => "(ite (< a b) 0 (- a b))",
                    Operation::Power => "(ite (= b 0) 1 (to_int (^ a b)))",
                    Operation::Maximum => "(ite (< a b) b a)",
                    Operation::Minimum => "(ite (< a b) a b)",
                };
                self.count(format!("(let ((a {a}) (b {b})) {value})"), ring)
            }
            (Grade::Unknown(unknown), ..) => named(format!("u{}", unknown.0)),
            (Grade::Variable(id), ..) => named(format!("v{}", id.0)),
            (_, Some(Compound::LargeNumeral(count)), _) => numeral(count),
            (_, Some(Compound::Element(base, element)), _) => literal(base, element),
            (_, Some(Compound::Sum(a, b)), _) => combine(0, a, b),
            (_, Some(Compound::Product(a, b)), _) => combine(1, a, b),
            (_, Some(Compound::Pair(a, b)), Ring::Product(factors)) => {
                [self.grade(a, &factors[0]), self.grade(b, &factors[1])].concat()
            }
            (_, Some(Compound::Range(a, b)), _) => {
                vec![self.grade(a, ring).swap_remove(0), self.grade(b, ring).swap_remove(1)]
            }
            _ => unreachable!("typing makes no lanes, and pairs in products only"),
        }
    }
}
