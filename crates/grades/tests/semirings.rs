use graded_grades::{Base, Extended, Literal, Natural, Registry, Ring, builtin};

#[test]
fn every_semiring_obeys_the_laws() {
    for ring in Registry::default().iter().chain([&builtin::matrices()]) {
        let (zero, one, all) = (ring.zero(), ring.one(), ring.samples());
        for a in &all {
            assert_eq!(ring.add(&zero, a), *a);
            assert_eq!([ring.mul(&one, a), ring.mul(a, &one)], [a.clone(), a.clone()]);
            assert_eq!([ring.mul(&zero, a), ring.mul(a, &zero)], [zero.clone(), zero.clone()]);
            assert!(ring.leq(a, a));
            for (b, c) in all.iter().flat_map(|b| all.iter().map(move |c| (b, c))) {
                assert_eq!(ring.add(a, b), ring.add(b, a));
                assert_eq!(ring.add(&ring.add(a, b), c), ring.add(a, &ring.add(b, c)));
                assert_eq!(ring.mul(&ring.mul(a, b), c), ring.mul(a, &ring.mul(b, c)));
                assert_eq!(
                    ring.mul(a, &ring.add(b, c)),
                    ring.add(&ring.mul(a, b), &ring.mul(a, c))
                );
                assert_eq!(
                    ring.mul(&ring.add(b, c), a),
                    ring.add(&ring.mul(b, a), &ring.mul(c, a))
                );
                if ring.leq(a, b) {
                    assert!(!ring.leq(b, c) || ring.leq(a, c));
                    assert!(ring.leq(&ring.add(a, c), &ring.add(b, c)));
                    assert!(ring.leq(&ring.mul(a, c), &ring.mul(b, c)));
                    assert!(ring.leq(&ring.mul(c, a), &ring.mul(c, b)));
                }
                if let Some(join) = ring.join(a, b) {
                    assert_eq!(ring.leq(&join, c), ring.leq(a, c) && ring.leq(b, c));
                }
            }
        }
    }
}

#[test]
fn zero_is_least_only_where_the_table_says() {
    let droppable = |ring: &Base| ring.leq(&ring.zero(), &ring.one());
    let names: Vec<_> =
        Registry::default().iter().filter(|r| droppable(r)).map(|r| r.name().to_owned()).collect();
    assert_eq!(names, ["NatLeq", "Affine", "Security", "Trivial"]);
}

#[test]
fn arithmetic_does_not_wrap() {
    let nat = builtin::nat();
    let big = nat.numeral(&Natural::from(u64::MAX));
    let square = nat.write(&nat.mul(&big, &big));
    assert_eq!(square.to_string(), "340282366920938463426481119284349108225");
}

#[test]
fn zero_times_infinity_is_zero() {
    let interval = builtin::interval();
    let range = Literal::Range(Extended::Finite(Natural::ONE), Extended::Infinite);
    assert_eq!(interval.mul(&interval.zero(), &interval.read(&range).unwrap()), interval.zero());
}

#[test]
fn any_is_replaced_by_one_ring_throughout() {
    let [any, nat, security] =
        [builtin::any(), builtin::nat(), builtin::security()].map(Ring::Base);
    let both = Ring::product(nat.clone(), security.clone());
    assert!(any.serves(&both) && !nat.serves(&any));
    assert!(Ring::product(any.clone(), security).serves(&both));
    assert!(!Ring::product(any.clone(), any).serves(&both));
}

#[test]
fn a_name_is_registered_once() {
    let mut registry = Registry::default();
    assert_eq!(registry.register(builtin::matrices()), Ok(()));
    assert_eq!(registry.register(builtin::nat()), Err(builtin::nat()));
    assert_eq!(registry.get("Matrices"), Some(&builtin::matrices()));
}
