//! A workflow's definition, and how it is read from JSON.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    Check, MAX_CHECKS, MAX_SECTIONS, Section, SignInRequirement, Translations, Trigger, Variable, VariableType,
    reader::{Reader, keywords},
    steps::Step,
};
use crate::{
    catalog::CatalogIcon,
    ids::OrganizationId,
    problem::{Findings, Problem, suggestion},
    text,
};

/// The variable that holds who filed the request.
pub const SUBMITTER: &str = "submitter";
/// The variable that `user_self_service` provides for whom the request is about.
pub const TARGET_USER: &str = "targetUser";

pub const MAX_BYTES: usize = 1 << 20;
pub const MAX_STEPS: usize = 500;
pub const MAX_VARIABLES: usize = 200;
const MAX_TRIGGERS: usize = 20;
pub(super) const MAX_NAME_CHARS: usize = 200;

/// The keys that the API adds to a definition. Ignoring them lets a client PUT back what it got.
const READ_ONLY_KEYS: &[&str] = &["id", "version", "revision", "status", "enabled", "unpublishedChanges", "warnings"];

keywords! {
    #[derive(Default)]
    Category {
        UserSelfService = "user_self_service",
        User = "user",
        Group = "group",
        Project = "project",
        #[default]
        General = "general",
    }
}

impl Category {
    pub fn title(self) -> &'static str {
        match self {
            Self::UserSelfService => "Self-service",
            Self::User => "People",
            Self::Group => "Groups",
            Self::Project => "Projects",
            Self::General => "General",
        }
    }
}

keywords! {
    #[derive(Default)]
    OnBehalfOf {
        #[default]
        Allowed = "allowed",
        /// Only for people who have an account.
        Internal = "internal",
        Never = "never",
    }
}

keywords! {
    /// What happens to a request that is like one that is still open.
    #[derive(Default)]
    Duplicates {
        #[default]
        Warn = "warn",
        Refuse = "refuse",
    }
}

impl Duplicates {
    fn warns(&self) -> bool {
        *self == Self::Warn
    }
}

/// A well-formed definition. It may still be wrong; see [`validate`](super::validate).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", try_from = "Value")]
pub struct Definition {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    pub category: Category,
    /// A template that gives each run's title.
    #[serde(rename = "title", skip_serializing_if = "Option::is_none")]
    pub run_title: Option<String>,
    /// The fields that lists show.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub summary: Vec<String>,
    /// Whether its runs are kept from their target, and from `run:read`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub confidential: bool,
    #[serde(skip_serializing_if = "Clone::clone")]
    pub target_may_cancel: bool,
    /// Whether delegates stand in for those who are asked.
    #[serde(skip_serializing_if = "Clone::clone")]
    pub delegates: bool,
    /// The heading under which the catalog shows it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub topic: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub icon: Option<CatalogIcon>,
    /// Further words by which the catalog finds it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub keywords: Vec<String>,
    /// References to the only people who may see and submit it. If there are none, everyone may.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub submitters: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subject_variable: Option<String>,
    pub on_behalf_of: OnBehalfOf,
    #[serde(skip_serializing_if = "Duplicates::warns")]
    pub duplicates: Duplicates,
    /// Whether people with no account may submit it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub public_form: bool,
    /// Whether the catalog lists the workflow. If not, only forms, apps and agents can start it.
    #[serde(skip_serializing_if = "Clone::clone")]
    pub in_catalog: bool,
    pub send_email: bool,
    /// The authentication that the submitter must have.
    #[serde(skip_serializing_if = "SignInRequirement::is_none")]
    pub sign_in: SignInRequirement,
    pub organization_id: Option<OrganizationId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allowed_group: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub viewers_group: Option<String>,
    /// The key of the group that owns this form, and whose managers may change it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub owner_group: Option<String>,
    /// HTML that arranges the fields.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layout: Option<String>,
    /// If there are any triggers, only events can start the workflow.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub triggers: Vec<Trigger>,
    pub variables: Vec<Variable>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sections: Vec<Section>,
    /// Whether the request form shows one section at a time, and then a summary.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub section_by_section: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<Check>,
    pub steps: Vec<Step>,
    #[serde(skip_serializing_if = "Translations::is_empty")]
    pub translations: Translations,
}

impl Definition {
    /// Whether signed-in users can open the request form at the workflow's own URL. A public form sends users there,
    /// even if the catalog does not list the workflow.
    pub fn has_request_page(&self) -> bool {
        self.triggers.is_empty() && (self.in_catalog || self.public_form)
    }

    /// Reads a definition from JSON. It is returned only if its structure has no errors.
    pub fn read(value: &Value) -> (Option<Self>, Findings) {
        let mut findings = Findings::default();
        let definition = Reader::object(value, String::new(), &mut findings, |reader| Some(Self::read_keys(reader)));
        (definition.filter(|_| findings.errors.is_empty()), findings)
    }

    fn read_keys(reader: &mut Reader<'_>) -> Self {
        let mut definition = Self {
            name: read_name(reader),
            description: reader.text("description"),
            category: read_category(reader),
            run_title: reader.text("title").filter(|title| !title.trim().is_empty()),
            summary: reader.texts("summary"),
            confidential: reader.flag("confidential").unwrap_or(false),
            target_may_cancel: reader.flag("targetMayCancel").unwrap_or(true),
            delegates: reader.flag("delegates").unwrap_or(true),
            topic: reader.text("topic").filter(|topic| !topic.is_empty()),
            icon: read_icon(reader),
            keywords: reader.texts("keywords"),
            submitters: reader.texts("submitters"),
            subject_variable: reader.text("subjectVariable"),
            on_behalf_of: reader.keyword("onBehalfOf", OnBehalfOf::WORDS).unwrap_or_default(),
            duplicates: reader.keyword("duplicates", Duplicates::WORDS).unwrap_or_default(),
            public_form: reader.flag("publicForm").unwrap_or(false),
            in_catalog: reader.flag("inCatalog").unwrap_or(true),
            send_email: reader.flag("sendEmail").unwrap_or(true),
            sign_in: SignInRequirement::read(reader),
            organization_id: read_organization(reader),
            allowed_group: read_group(reader, "allowedGroup"),
            viewers_group: read_group(reader, "viewersGroup"),
            owner_group: read_group(reader, "ownerGroup"),
            layout: reader.text("layout").filter(|html| !html.trim().is_empty()),
            triggers: reader.list("triggers", MAX_TRIGGERS, |list, key, item| list.nested(key, item, Trigger::read)),
            variables: reader
                .list("variables", MAX_VARIABLES, |list, key, item| list.nested(key, item, Variable::read)),
            sections: reader.list("sections", MAX_SECTIONS, |list, key, item| list.nested(key, item, Section::read)),
            section_by_section: reader.flag("sectionBySection").unwrap_or(false),
            checks: reader.list("checks", MAX_CHECKS, |list, key, item| list.nested(key, item, Check::read)),
            steps: reader.list("steps", MAX_STEPS, |list, key, item| list.nested(key, item, Step::read)),
            translations: Translations::read(reader),
        };
        if definition.category == Category::UserSelfService {
            definition.subject_variable.get_or_insert_with(|| TARGET_USER.into());
        }
        for key in READ_ONLY_KEYS {
            reader.value(key);
        }
        definition
    }

    /// A self-service workflow with no fields and no steps yet.
    pub fn blank(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            description: None,
            category: Category::UserSelfService,
            run_title: None,
            summary: Vec::new(),
            confidential: false,
            target_may_cancel: true,
            delegates: true,
            topic: None,
            icon: None,
            keywords: Vec::new(),
            submitters: Vec::new(),
            subject_variable: Some(TARGET_USER.into()),
            on_behalf_of: OnBehalfOf::Allowed,
            duplicates: Duplicates::Warn,
            public_form: false,
            in_catalog: true,
            send_email: true,
            sign_in: SignInRequirement::default(),
            organization_id: None,
            allowed_group: None,
            viewers_group: None,
            owner_group: None,
            layout: None,
            triggers: Vec::new(),
            variables: Vec::new(),
            sections: Vec::new(),
            section_by_section: false,
            checks: Vec::new(),
            steps: Vec::new(),
            translations: Translations::default(),
        }
    }

    /// The text of an exported file.
    pub fn to_file(&self) -> String {
        let pretty = serde_json::to_string_pretty(self).unwrap_or_default() + "\n";
        // Fall back to compact JSON if the indentation would make the file too large to import.
        if pretty.len() <= MAX_BYTES { pretty } else { serde_json::to_string(self).unwrap_or_default() }
    }

    /// The declared variables, after the `targetUser` that `user_self_service` provides. Each has its section's
    /// condition too, and is as protected as what it is calculated from.
    pub fn all_variables(&self) -> Vec<Variable> {
        let provided = (self.category == Category::UserSelfService)
            .then(|| Variable { self_service: true, ..Variable::new(TARGET_USER, VariableType::User) });
        let mut all: Vec<Variable> = provided.into_iter().chain(self.variables.iter().cloned()).collect();
        for (section, shown) in
            self.sections.iter().filter_map(|section| Some((section, section.visible_when.as_ref()?)))
        {
            for field in all.iter_mut().filter(|field| section.fields.contains(&field.name)) {
                let both = field.visible_when.as_ref().map(|own| format!("({shown}) and ({own})"));
                field.visible_when = both.or_else(|| Some(shown.clone()));
            }
        }
        super::dependencies::spread_pii(&mut all);
        super::audiences::spread(&mut all);
        all
    }

    /// The names of the fields that hold personal data, in whole or in a column.
    pub fn pii_fields(&self) -> Vec<String> {
        let all = if self.variables.iter().any(Variable::holds_pii) { self.all_variables() } else { Vec::new() };
        all.into_iter().filter(Variable::holds_pii).map(|field| field.name).collect()
    }

    /// The field's own name, and those of the fields that are calculated from it.
    pub(crate) fn with_derived<'d>(&'d self, name: &str) -> Vec<&'d str> {
        let is_derived = |field: &&'d Variable| {
            let is_calculated = field.has(|part| part.formula.is_some());
            let sources = || super::dependencies::sources(&self.variables, vec![&field.name]);
            field.name == name || (is_calculated && sources().iter().any(|source| source.name == name))
        };
        self.variables.iter().filter(is_derived).map(|field| field.name.as_str()).collect()
    }

    /// Whether the workflow depends on having a human submitter.
    pub fn needs_submitter(&self) -> bool {
        let is_submitter = |field: &Variable| field.self_service && self.subject_variable.as_ref() != Some(&field.name);
        let mut translated = self.translations.0.values().flatten().filter(|(key, _)| key.template_step().is_some());
        self.variables.iter().any(is_submitter)
            || self.steps.iter().any(|step| step.may_read(SUBMITTER))
            || translated.any(|(_, template)| template.contains(SUBMITTER))
    }

    pub fn step_index(&self, id: &str) -> Option<usize> {
        self.steps.iter().position(|step| step.id == id)
    }
}

impl TryFrom<Value> for Definition {
    type Error = Problem;

    fn try_from(value: Value) -> Result<Self, Problem> {
        let (definition, findings) = Self::read(&value);
        definition
            .ok_or_else(|| findings.errors.into_iter().next().unwrap_or_else(|| Problem::new("", "Not a definition.")))
    }
}

fn read_name(reader: &mut Reader<'_>) -> String {
    let errors_before = reader.findings.errors.len();
    let name = reader.required_text("name");
    text::name(&name, MAX_NAME_CHARS).unwrap_or_else(|message| {
        if reader.findings.errors.len() == errors_before {
            reader.error("name", message);
        }
        name
    })
}

/// A workflow-level `selfService: true` is another way to write the category `user_self_service`.
fn read_category(reader: &mut Reader<'_>) -> Category {
    match (reader.keyword("category", Category::WORDS), reader.flag("selfService")) {
        (None | Some(Category::User), Some(true)) => Category::UserSelfService,
        (Some(category), Some(flag)) if flag != (category == Category::UserSelfService) => {
            reader.error("selfService", format!("\"selfService\": {flag} contradicts the category \"{category}\"."));
            category
        }
        (category, _) => category.unwrap_or_default(),
    }
}

/// There are too many icons for `Reader::keyword` to list, and an author has no other way to guess them.
fn read_icon(reader: &mut Reader<'_>) -> Option<CatalogIcon> {
    let word = reader.text("icon")?;
    let icon = CatalogIcon::from_word(&word);
    if icon.is_none() {
        let known: Vec<&str> = CatalogIcon::WORDS.iter().map(|(known, _)| *known).collect();
        let hint = Some(suggestion(&word, known.iter().copied())).filter(|hint| !hint.is_empty());
        let hint = hint.unwrap_or_else(|| format!(" Choose from: {}.", known.join(", ")));
        reader.error("icon", format!("Unknown icon \"{word}\".{hint}"));
    }
    icon
}

fn read_organization(reader: &mut Reader<'_>) -> Option<OrganizationId> {
    let id = reader.text("organizationId")?.parse().ok();
    if id.is_none() {
        reader.error("organizationId", "Expected an organization's id, or null.");
    }
    id
}

pub(super) fn read_group(reader: &mut Reader<'_>, key: &'static str) -> Option<String> {
    reader.text(key).map(|group| group.strip_prefix("group:").unwrap_or(&group).trim().to_owned())
}
