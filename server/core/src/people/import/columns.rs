//! Maps a column's header to a field, ignoring case, accents, spacing and punctuation.

use std::collections::BTreeMap;

use countersign_domain::people::attributes::{Attribute, Schema};

use crate::infra::search;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Column {
    Email,
    DisplayName,
    FirstName,
    LastName,
    /// An address, an employee id or a name.
    Manager,
    Status,
    Language,
    Groups,
    /// The id by which the file's own manager column names people.
    UserId,
    Attribute(Attribute),
}

/// Of two headers for one field, the surer is read. Two that are both exact are an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Certainty {
    /// It may mean something else: "Title" may hold Ms, and "Nom" a whole name.
    Vague,
    /// What some system calls it.
    Known,
    Exact,
    /// The caller has said so.
    Chosen,
}

/// Each field's key, and its exact, known and vague headers. Within each, the earlier is preferred.
const HEADERS: [(&str, [&str; 3]); 17] = [
    (
        "email",
        [
            "email emailaddress mail workemail emailwork workemailaddress businessemail primaryemail",
            "emailprimarywork primaryworkemail companyemail emailadresse geschaftlicheemail emailgeschaftlich dienstlicheemail \
         emailprofessionnel emailpro adresseemailprofessionnelle adresseemail adressemail adressedemessagerie courriel",
            "userprincipalname upn",
        ],
    ),
    (
        "displayName",
        [
            "displayname fullname employeename",
            "preferredname legalname workername worker lastnamefirstname anzeigename vollstandigername nomcomplet nomdaffichage",
            "name employee mitarbeiter salarie collaborateur nom",
        ],
    ),
    (
        "firstName",
        [
            "firstname givenname",
            "preferrednamefirstname preferredfirstname legalnamefirstname legalfirstname forename vorname prenom prenoms",
            "",
        ],
    ),
    (
        "lastName",
        [
            "lastname surname familyname",
            "preferrednamelastname preferredlastname legalnamelastname legallastname nachname familienname nomdusage nomdefamille",
            "sn",
        ],
    ),
    (
        "managerEmail",
        [
            "manageremail managersemail manageremailaddress managersemailaddress managermail supervisoremail",
            "manageremailprimarywork manageruserprincipalname emailvorgesetzter emaildumanager emailduresponsable managerid \
         manageremployeeid manageremployeenumber managernumber supervisorid supervisoremployeenumber personalnummervorgesetzter \
         matriculemanager matriculeresponsable",
            "manager reportsto reportingto managername workersmanager linemanager supervisor supervisorname immediatesupervisor \
         vorgesetzter vorgesetzte vorgesetzterin fuhrungskraft responsable responsablehierarchique superieurhierarchique",
        ],
    ),
    (
        "active",
        [
            "",
            "active accountenabled enabled activestatus aktiv actif status workerstatus employeestatus statut",
            "employmentstatus beschaftigungsstatus mitarbeiterstatus",
        ],
    ),
    ("locale", ["", "locale language preferredlanguage defaultlocale sprache langue", ""]),
    ("groups", ["", "groups gruppen groupes memberof", ""]),
    ("userId", ["", "userid", ""]),
    (
        "title",
        [
            "jobtitle",
            "businesstitle employeetitle positiontitle stellenbezeichnung berufsbezeichnung intituleduposte",
            "title position poste fonction funktion",
        ],
    ),
    ("department", ["department dept", "abteilung departement", "service organisationseinheit"]),
    (
        "location",
        [
            "location officelocation",
            "physicaldeliveryofficename worklocation standort arbeitsort lieudetravail",
            "office buro etablissement site bureau",
        ],
    ),
    (
        "costCenter",
        ["costcenter costcentre costcentercode costcentrecode", "kostenstelle centredecout centredecouts", ""],
    ),
    (
        "startDate",
        [
            "startdate hiredate dateofhire",
            "employeehiredate hireddate anstelldatum eintrittsdatum einstellungsdatum eintritt datedembauche datedentree datedarrivee",
            "start",
        ],
    ),
    (
        "endDate",
        [
            "",
            "enddate terminationdate lastdayofwork lastworkingday leavingdate employeeleavedatetime austrittsdatum letzterarbeitstag \
         austritt datedesortie datededepart",
            "contractends contractenddate vertragsende datedefindecontrat findecontrat",
        ],
    ),
    (
        "phoneNumber",
        [
            "phonenumber phone phoneno telephone workphone",
            "telephonenumber phoneprimarywork bizphone businessphone telefon telefonnummer",
            "mobile mobilephone mobil portable",
        ],
    ),
    (
        "employeeId",
        [
            "employeeid employeenumber employeeno staffid",
            "empid workerid personalnummer persnr mitarbeiternummer matricule",
            "",
        ],
    ),
];

const OWN_FIELDS: [(Column, &str); 9] = [
    (Column::Email, "E-mail address"),
    (Column::DisplayName, "Name"),
    (Column::FirstName, "First name"),
    (Column::LastName, "Last name"),
    (Column::Manager, "Manager"),
    (Column::Status, "Status"),
    (Column::Language, "Language"),
    (Column::Groups, "Groups"),
    (Column::UserId, "The id that the manager column uses"),
];

pub(super) fn normalize_header(text: &str) -> String {
    search::words(&text.replace('#', " number").replace(['\'', '’'], "")).concat()
}

/// Each field's key and label.
pub(super) fn fields(schema: &Schema) -> Vec<(String, String)> {
    let own = OWN_FIELDS.into_iter().filter(|(column, _)| schema.get(column.key()).is_none());
    let attributes = schema.0.iter().map(|attribute| (attribute.name.clone(), attribute.display_label.clone()));
    own.map(|(column, label)| (column.key().to_owned(), label.to_owned())).chain(attributes).collect()
}

/// What headers mean in one import.
pub(super) struct Vocabulary {
    pub schema: Schema,
    /// The caller's choices, by normalized header. An empty key ignores the column.
    pub chosen: BTreeMap<String, String>,
}

/// A header's field, and how it ranks among others for that field.
pub(super) type Reading = (Column, (Certainty, std::cmp::Reverse<usize>));

impl Vocabulary {
    pub fn read(&self, header: &str) -> Option<Reading> {
        let (word, first) = (normalize_header(header), std::cmp::Reverse(0));
        if let Some(key) = self.chosen.get(&word) {
            return Some((Column::with_key(key, &self.schema)?, (Certainty::Chosen, first)));
        }
        let own = word.strip_prefix("customattributes").unwrap_or(&word);
        let is_named = |attribute: &&Attribute| {
            attribute.is_custom()
                && [&attribute.name, &attribute.display_label].iter().any(|name| normalize_header(name) == own)
        };
        let custom = self
            .schema
            .0
            .iter()
            .find(is_named)
            .map(|attribute| (Column::Attribute(attribute.clone()), (Certainty::Exact, first)));
        let listed = HEADERS.iter().find_map(|(key, lists)| {
            let mut lists = lists.iter().zip([Certainty::Exact, Certainty::Known, Certainty::Vague]);
            let rank = lists.find_map(|(list, certainty)| {
                Some((certainty, std::cmp::Reverse(list.split_whitespace().position(|known| known == word)?)))
            })?;
            Some((Column::with_key(key, &self.schema)?, rank))
        });
        // A custom attribute keeps its column, unless that has always been one of a person's own fields.
        let is_own = |(column, (certainty, _)): &Reading| {
            !matches!(column, Column::Attribute(_))
                && (*certainty == Certainty::Exact || ["name", "manager", "reportsto"].contains(&&*word))
        };
        // Headers may have a note, as in "Start date (dd/mm/yyyy)" and "First Name [Required]".
        let without_note = || {
            let (name, note) = header.split_once(['(', '['])?;
            let is_private = ["priv", "pers", "home"].iter().any(|start| normalize_header(note).starts_with(start));
            self.read(name).map(|(column, (certainty, place))| {
                (column, (if is_private { Certainty::Vague } else { certainty }, place))
            })
        };
        listed.clone().filter(is_own).or(custom).or(listed).or_else(without_note)
    }

    /// Like [`Self::read`] for each header. Beside a first name, "Nom" and a German "Name" are the last name.
    pub fn read_all(&self, header: &[String]) -> Vec<Option<Reading>> {
        let words: Vec<String> = header.iter().map(|header| normalize_header(header)).collect();
        let mut all: Vec<_> = header.iter().map(|header| self.read(header)).collect();
        let lacks_last_name = all.iter().flatten().all(|(column, _)| *column != Column::LastName);
        for (first, last) in [("prenom", "nom"), ("vorname", "name")] {
            let has_first = words.iter().any(|word| word.starts_with(first));
            for (reading, _) in all.iter_mut().zip(&words).filter(|(_, word)| has_first && *word == last) {
                if let Some((column @ Column::DisplayName, (Certainty::Vague, _))) = reading
                    && (lacks_last_name || last == "nom")
                {
                    *column = Column::LastName;
                }
            }
        }
        all
    }
}

impl Column {
    pub fn with_key(key: &str, schema: &Schema) -> Option<Self> {
        let own = || OWN_FIELDS.into_iter().map(|(column, _)| column).find(|column| column.key() == key);
        schema.get(key).cloned().map(Self::Attribute).or_else(own)
    }

    /// The column's key in the report's rows.
    pub fn key(&self) -> &str {
        match self {
            Self::Email => "email",
            Self::DisplayName => "displayName",
            Self::FirstName => "firstName",
            Self::LastName => "lastName",
            Self::Manager => "managerEmail",
            Self::Status => "active",
            Self::Language => "locale",
            Self::Groups => "groups",
            Self::UserId => "userId",
            Self::Attribute(attribute) => &attribute.name,
        }
    }
}
