use graded_grades::builtin::{Powerset, Smash};
use graded_grades::{Base, Extended, Literal, Natural, Registry, Ring, builtin, check_laws};

#[test]
fn every_semiring_obeys_the_laws() {
    let smash =
        Smash::new([builtin::interval(), builtin::linearity()].map(Ring::Base).each_ref()).unwrap();
    let sets = |is_dual| Base::new(Powerset::new(vec!["A".into(), "B".into()], is_dual).unwrap());
    for ring in Registry::default().iter().chain(&[
        builtin::matrices(),
        Base::new(smash),
        sets(false),
        sets(true),
    ]) {
        assert_eq!(check_laws(&**ring), Ok(()), "{ring:?}");
    }
}

#[test]
fn zero_is_least_only_where_the_table_says() {
    let droppable = |ring: &Base| ring.leq(&ring.zero(), &ring.one());
    let names: Vec<_> =
        Registry::default().iter().filter(|r| droppable(r)).map(|r| r.name().to_owned()).collect();
    assert_eq!(names, ["NatLeq", "Affine", "Security", "Sensitivity", "Trivial", "Level"]);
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
