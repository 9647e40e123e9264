//! Keeps the fields of a stored run state that this build does not know, at any depth, so that storing it again drops
//! none. Each stays for as long as the thing that it belongs to.

use serde_json::Value;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct UnknownFields(Vec<UnknownField>);

#[derive(Clone, Debug, PartialEq)]
struct UnknownField {
    /// Leads to the object that has the field.
    path: Vec<Segment>,
    name: String,
    value: Value,
}

#[derive(Clone, Debug, PartialEq)]
enum Segment {
    /// With the `step` of what was there, because a position at another step is another position.
    Key(String, Value),
    /// The element of a list that has this identity. Its index may change.
    Item(Value),
}

/// An element's id or, if it has none, all of it.
fn identity(item: &Value) -> &Value {
    item.get("id").unwrap_or(item)
}

impl UnknownFields {
    /// `known` is `stored` after it has been read and written again.
    pub fn find(stored: &Value, known: &Value) -> Self {
        let mut found = Self::default();
        found.collect(stored, known, &[]);
        found
    }

    fn collect(&mut self, stored: &Value, known: &Value, path: &[Segment]) {
        let within = |segment| [path, &[segment]].concat();
        match (stored, known) {
            (Value::Object(stored), Value::Object(known)) => {
                for (name, value) in stored {
                    match known.get(name) {
                        None => {
                            self.0.push(UnknownField { path: path.to_vec(), name: name.clone(), value: value.clone() })
                        }
                        Some(known) if known == value => {}
                        Some(known) => {
                            self.collect(value, known, &within(Segment::Key(name.clone(), known["step"].clone())))
                        }
                    }
                }
            }
            (Value::Array(stored), Value::Array(known)) => {
                for (stored, known) in stored.iter().zip(known).filter(|(stored, known)| stored != known) {
                    self.collect(stored, known, &within(Segment::Item(identity(known).clone())));
                }
            }
            _ => {}
        }
    }

    pub fn add_to(&self, state: &mut Value) {
        // All are located first, because adding a field changes the identity of an element that has no id.
        let places: Vec<Option<String>> = self.0.iter().map(|field| field.locate(state)).collect();
        for (field, place) in self.0.iter().zip(places) {
            if let Some(Value::Object(owner)) = place.and_then(|pointer| state.pointer_mut(&pointer)) {
                owner.entry(&field.name).or_insert_with(|| field.value.clone());
            }
        }
    }
}

impl UnknownField {
    /// The JSON pointer of the object that the field belongs to, if that is still there.
    fn locate(&self, mut value: &Value) -> Option<String> {
        let mut pointer = String::new();
        for segment in &self.path {
            let token;
            (token, value) = match segment {
                Segment::Key(key, step) => {
                    (key.replace('~', "~0").replace('/', "~1"), value.get(key).filter(|next| next["step"] == *step)?)
                }
                Segment::Item(wanted) => {
                    let (index, item) =
                        value.as_array()?.iter().enumerate().find(|(_, item)| identity(item) == wanted)?;
                    (index.to_string(), item)
                }
            };
            pointer = format!("{pointer}/{token}");
        }
        Some(pointer)
    }
}
