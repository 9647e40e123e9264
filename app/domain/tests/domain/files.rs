use countersign_domain::workflows::file::{DefinitionFile, FileError, LineColumn};
use proptest::prelude::*;
use serde_json::json;

const CLEAN: &str = "{\n  \"name\": \"Zoë // it's\",\n  \"steps\": [{ \"id\": \"a\" }, { \"id\": \"b\" }]\n}\n";

fn cause(bytes: &[u8]) -> String {
    DefinitionFile::parse(bytes).unwrap_err().to_string()
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{FEFF}{CLEAN}");
    for saved in [
        marked.clone().into_bytes(),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace("]\n", ",], /* \" */ // the end\n").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
    ] {
        let file = DefinitionFile::parse(&saved).unwrap();
        assert_eq!(file.value, json!({ "name": "Zoë // it's", "steps": [{ "id": "a" }, { "id": "b" }] }));
        assert_eq!(file.place_of("steps[1].id"), LineColumn { line: 3, column: 30 });
        assert_eq!(file.place_of("steps[1].config.absent"), LineColumn { line: 3, column: 28 });
    }
}

#[test]
fn a_broken_file_gets_its_line_column_and_cause() {
    assert_eq!(
        cause(CLEAN.replace("\",\n", "\"\n").as_bytes()),
        "Line 3, column 3: this is not valid JSON (expected comma)."
    );
    assert_eq!(
        cause(b"{\n\"name\": \"Z\xC3\xB6\xEB\" }"),
        "Line 2, column 12: this character is not Unicode. Save the file as UTF-8."
    );
    assert_eq!(cause(b"{ \"name\": 1,\n  name: 2 }"), "Line 2, column 3: the key \"name\" is given twice.");
    assert_eq!(cause("[".repeat(100_000).as_bytes()), "Line 1, column 33: this is nested more than 32 deep.");
    assert_eq!(DefinitionFile::parse(&vec![b' '; (1 << 20) + 1]).unwrap_err(), FileError::TooLarge);
}

proptest! {
    #[test]
    fn whatever_plain_json_reads_is_read_alike(text in r#"([\[\]{},:"\\/* \n'é1a]|"a":|"b"){0,14}"#) {
        let ours = DefinitionFile::parse(text.as_bytes());
        if let Ok(plain) = serde_json::from_str::<serde_json::Value>(&text) {
            prop_assert!(ours.as_ref().map_or_else(|error| error.to_string().contains("twice"), |file| file.value == plain));
        }
    }
}

#[test]
fn windows_1252_is_read_as_such() {
    let file = DefinitionFile::parse(b"{ \"name\": \"Zo\xEB\x92s \x80 \x9F\" }").unwrap();
    assert_eq!(file.value["name"], "Zoë’s € Ÿ");
}
