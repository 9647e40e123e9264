use countersign_domain::external::{
    Contact,
    erasure::{Eraser, address_hashes},
    mailbox,
};
use uuid::Uuid;

#[test]
fn a_contact_is_one_address_and_perhaps_a_name() {
    let read = |text: &str| Contact::parse(text).ok().map(|found| (found.email.to_string(), found.name));
    assert_eq!(read(" Ann@Example.COM "), Some(("ann@example.com".into(), None)));
    assert_eq!(read(r#""Lee, Ann" <ann@example.com>"#), Some(("ann@example.com".into(), Some("Lee, Ann".into()))));
    for several in ["a@x.org, b@x.org", "a@x.org <b@x.org>", "A <a@x.org>, B <b@x.org>", "A\nBcc: b <a@x.org>", ""] {
        assert_eq!(read(several), None, "{several}");
    }
    assert_eq!(mailbox("Ann+a+b@Example.com"), "ann@example.com");
}

#[test]
fn erasing_takes_the_address_and_the_name_but_no_longer_word() {
    let eraser = Eraser { id: Uuid::nil().into(), address: "ann@example.com".into(), name: Some("Åsa Lee".into()) };
    for (text, expected) in [
        ("Ask ANN@example.com.", "Ask [erased]."),
        ("<ann@example.com>,ann@example.com", "<[erased]>,[erased]"),
        ("Åsa Lee (ann@example.com, external) approved", "[erased] (external) approved"),
        ("İ åsa lee's reply", "İ [erased]'s reply"),
    ] {
        assert_eq!(eraser.text(text), expected);
    }
    let others = "jo.ann@example.com joann@example.com ann@example.com.au Åsa Leeds";
    assert_eq!(eraser.text(others), others);
}

#[test]
fn an_address_has_the_same_mark_wherever_it_stands() {
    let alone: Vec<i16> = address_hashes("jo.ann@example.com").collect();
    assert_eq!(address_hashes("Write to (JO.ANN@Example.com), please").collect::<Vec<_>>(), alone);
    assert_ne!(address_hashes("bo@example.com").collect::<Vec<_>>(), alone);
}
