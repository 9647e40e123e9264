//! Seeded properties of the parsers that the server has of its own.

use proptest::{prelude::*, strategy::ValueTree, test_runner::TestRunner};
use reqwest::Method;
use serde_json::json;

use crate::support::story;

fn samples<T: std::fmt::Debug>(strategy: impl Strategy<Value = T>, count: usize) -> Vec<T> {
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

const NAMES: [&str; 4] = ["ann", "anna", "bo", "hanna"];

/// A filter, and which of `NAMES` it matches.
fn filters() -> impl Strategy<Value = (String, [bool; 4])> {
    let test = (
        prop::sample::select(vec!["eq", "ne", "CO", "sw", "ew"]),
        prop::sample::select(vec!["ann", "ANNA", "a", "bo", "x\" or \"", "%"]),
    );
    let leaf = test.prop_map(|(operator, value)| {
        let holds = |name: &str| match (operator, value.to_lowercase()) {
            ("eq", value) => name == value,
            ("ne", value) => name != value,
            ("sw", value) => name.starts_with(&value),
            ("ew", value) => name.ends_with(&value),
            (_, value) => name.contains(&value),
        };
        (format!("displayName {operator} {}", json!(value)), NAMES.map(holds))
    });
    leaf.prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), inner, 0..3).prop_map(|((one, ours), (other, theirs), join)| match join {
            0 => (format!("({one}) and ({other})"), std::array::from_fn(|index| ours[index] && theirs[index])),
            1 => (format!("{one} or {other}"), std::array::from_fn(|index| ours[index] || theirs[index])),
            _ => (format!("not ({one})"), ours.map(|holds| !holds)),
        })
    })
}

#[tokio::test]
async fn a_scim_filter_finds_what_it_says_or_is_refused() {
    story(async |app| {
        for name in NAMES {
            app.person(name).await;
        }
        let find = async |filter: &str| {
            app.admin
                .get(&format!("/scim/v2/Users?{}", serde_urlencoded::to_string([("filter", filter)]).unwrap()))
                .await
        };
        for ((filter, expected), cut) in samples((filters(), any::<prop::sample::Index>()), 150) {
            let found = find(&filter).await.expect(200)["Resources"].take();
            assert_eq!(
                NAMES.map(|name| found.as_array().unwrap().iter().any(|user| user["displayName"] == name)),
                expected,
                "{filter}"
            );
            let mut damaged = filter;
            damaged.remove(cut.index(damaged.len()));
            assert!([200, 400].contains(&find(&damaged).await.status), "{damaged}");
        }
    })
    .await;
}

#[tokio::test]
async fn an_import_reads_back_what_was_written_or_is_refused() {
    story(async |app| {
        // "Vogt, Ines" is turned round, so it would not read back.
        let is_inverted = |name: &String| name.matches(',').count() == 1 && !name.contains([';', '|', '"', '=']);
        let name = "[A-Zé][a-zø ,;|\"'=]{0,12}[a-z]".prop_filter("inverted", move |name| !is_inverted(name));
        let names = prop::collection::vec(name, 1..5);
        let files = (
            names,
            prop::sample::select(vec![",", ";", "\t", "|"]),
            prop::sample::select(vec!["\n", "\r\n"]),
            any::<(bool, prop::sample::Index, u8)>(),
        );
        for (names, separator, ending, (is_utf16, place, noise)) in samples(files, 100) {
            let rows = names.iter().enumerate().map(|(index, name)| {
                format!("p{index}@example.com{separator}\"{}\"{ending}", name.replace('"', "\"\""))
            });
            let text: String = [format!("\u{FEFF}Email{separator}Name{ending}")].into_iter().chain(rows).collect();
            let mut file = if is_utf16 {
                text.encode_utf16().flat_map(u16::to_le_bytes).collect()
            } else {
                text.clone().into_bytes()
            };
            app.admin.send(Method::POST, "/api/users/import", file.clone()).await.expect(200);
            let stored =
                sqlx::query_scalar::<_, String>("SELECT display_name FROM users WHERE email LIKE 'p%' ORDER BY email")
                    .fetch_all(&app.sql)
                    .await
                    .unwrap();
            let words = |names: &[String]| {
                names.iter().map(|name| name.split_whitespace().collect::<Vec<_>>().join(" ")).collect::<Vec<_>>()
            };
            assert_eq!(words(&stored[..names.len()]), words(&names), "{text}");
            let place = place.index(file.len());
            file[place] = noise;
            assert!(
                [200, 400].contains(&app.admin.send(Method::POST, "/api/users/import?dryRun=true", file).await.status),
                "{text}"
            );
        }
    })
    .await;
}
