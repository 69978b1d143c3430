//! Finite semirings given by tables: the small built-in semirings, and those that a program
//! declares. Zero, one, least upper bounds and the other properties are derived from the tables.

use crate::{Element, Literal, Semiring, Theory};

/// A finite semiring, given by its tables.
pub struct Table {
    name: String,
    reading: String,
    /// The elements and tables as text, for [`Semiring::definition`].
    definition: String,
    literals: Vec<Literal>,
    sums: Vec<usize>,
    products: Vec<usize>,
    order: Vec<bool>,
    zero: usize,
    one: usize,
    commutative: bool,
    is_discrete: bool,
    pushable: Option<Vec<usize>>,
}

impl Table {
    /// The operations act on positions in `literals`, and must obey the laws of [`Semiring`].
    pub fn new(
        name: &str,
        reading: &str,
        literals: Vec<Literal>,
        add: impl Fn(usize, usize) -> usize,
        mul: impl Fn(usize, usize) -> usize,
        leq: impl Fn(usize, usize) -> bool,
    ) -> Table {
        let size = literals.len();
        let pairs = || (0..size).flat_map(move |a| (0..size).map(move |b| (a, b)));
        let unit = |operation: &dyn Fn(usize, usize) -> usize| {
            let is_unit = |unit: &usize| (0..size).all(|other| operation(*unit, other) == other);
            (0..size).find(is_unit).expect("each operation of a semiring has a unit")
        };
        let mut table = Table {
            definition: String::new(),
            name: name.to_owned(),
            reading: reading.to_owned(),
            sums: pairs().map(|(a, b)| add(a, b)).collect(),
            products: pairs().map(|(a, b)| mul(a, b)).collect(),
            order: pairs().map(|(a, b)| leq(a, b)).collect(),
            zero: unit(&add),
            one: unit(&mul),
            is_discrete: pairs().all(|(a, b)| a == b || !leq(a, b)),
            commutative: pairs().all(|(a, b)| mul(a, b) == mul(b, a)),
            literals,
            pushable: None,
        };
        table.definition =
            format!("{:?}", (&table.literals, &table.sums, &table.products, &table.order));
        table
    }

    /// The same semiring, in which only 1 and the elements at these positions are [`Semiring::pushable`].
    pub fn pushing_only(mut self, pushable: Vec<usize>) -> Table {
        self.definition += &format!("{pushable:?}");
        Table { pushable: Some(pushable), ..self }
    }

    /// The index into `sums`, `products` or `order`, which are stored row by row.
    fn cell(&self, row: &Element, column: &Element) -> usize {
        position(row) * self.literals.len() + position(column)
    }

    fn elements(&self) -> impl Iterator<Item = Element> + Clone + use<> {
        (0..self.literals.len()).map(element)
    }

    fn least_of(&self, elements: impl Iterator<Item = Element> + Clone) -> Option<Element> {
        elements.clone().find(|least| elements.clone().all(|other| self.leq(least, &other)))
    }
}

fn position(element: &Element) -> usize {
    element.index() as usize
}

fn element(position: usize) -> Element {
    Element::Index(position as u32)
}

impl Semiring for Table {
    fn name(&self) -> &str {
        &self.name
    }

    fn definition(&self) -> &str {
        &self.definition
    }

    fn reading(&self) -> &str {
        &self.reading
    }

    fn zero(&self) -> Element {
        element(self.zero)
    }

    fn one(&self) -> Element {
        element(self.one)
    }

    fn add(&self, left: &Element, right: &Element) -> Element {
        element(self.sums[self.cell(left, right)])
    }

    fn mul(&self, left: &Element, right: &Element) -> Element {
        element(self.products[self.cell(left, right)])
    }

    fn leq(&self, needed: &Element, given: &Element) -> bool {
        self.order[self.cell(needed, given)]
    }

    fn write(&self, element: &Element) -> Literal {
        self.literals[position(element)].clone()
    }

    fn read(&self, literal: &Literal) -> Option<Element> {
        self.literals.iter().position(|own| own == literal).map(element)
    }

    fn samples(&self) -> Vec<Element> {
        self.elements().collect()
    }

    fn theory(&self) -> Theory {
        Theory::Finite
    }

    fn is_commutative(&self) -> bool {
        self.commutative
    }

    fn is_discrete(&self) -> bool {
        self.is_discrete
    }

    fn join(&self, left: &Element, right: &Element) -> Option<Element> {
        self.least_of(self.elements().filter(|up| self.leq(left, up) && self.leq(right, up)))
    }

    fn pushable(&self) -> Option<Vec<Element>> {
        Some(self.pushable.as_ref()?.iter().copied().map(element).collect())
    }

    fn least(&self) -> Option<Element> {
        self.least_of(self.elements())
    }
}
