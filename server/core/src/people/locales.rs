//! Each person's language and time zone: their choice, or else their provider's or SCIM's, or else their browser's.

use countersign_domain::{
    audit::Event,
    i18n::{Locale, Message, negotiation},
    ids::UserId,
    people::{PreferenceChanges, Preferences, views::Me},
};
use serde::Deserialize;
use sqlx::{PgConnection, PgExecutor, types::Json};

use crate::{Actor, Core, Result, audit, infra::error::Problems};

/// A row of `user_locales`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
pub struct LocaleSources {
    chosen_tag: Option<String>,
    chosen_zone: Option<String>,
    pub(super) directory_tag: Option<String>,
    directory_zone: Option<String>,
    browser_tag: Option<String>,
    browser_zone: Option<String>,
}

impl LocaleSources {
    pub fn chosen(&self) -> Preferences {
        Preferences { locale: self.chosen_tag.clone(), time_zone: self.chosen_zone.clone() }
    }

    /// What counts where the person has made no choice.
    pub fn automatic(&self) -> Preferences {
        Preferences {
            locale: self.directory_tag.clone().or_else(|| self.browser_tag.clone()),
            time_zone: self.directory_zone.clone().or_else(|| self.browser_zone.clone()),
        }
    }

    pub fn effective(&self) -> Preferences {
        let (chosen, automatic) = (self.chosen(), self.automatic());
        Preferences { locale: chosen.locale.or(automatic.locale), time_zone: chosen.time_zone.or(automatic.time_zone) }
    }

    pub(crate) fn locale(&self, core: &Core) -> Locale {
        let Preferences { locale, time_zone } = self.effective();
        core.locale(locale, time_zone)
    }
}

impl Core {
    /// A reader's locale. The installation's time zone stands in for an unknown one.
    pub fn locale(&self, tag: Option<String>, time_zone: Option<String>) -> Locale {
        Locale::new(tag, time_zone.or_else(|| Some(self.settings.time_zone.clone())))
    }
}

pub(crate) async fn load(database: impl PgExecutor<'_>, user: UserId) -> Result<LocaleSources> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(user_locales) AS "sources!: Json<LocaleSources>" FROM user_locales WHERE user_id = $1"#,
        user.0
    );
    Ok(found.fetch_optional(database).await?.map(|sources| sources.0).unwrap_or_default())
}

pub async fn own(core: &Core, actor: &Actor) -> Result<LocaleSources> {
    load(&core.pool, actor.id()).await
}

/// Like [`Actor::me`], which knows the preferences only of a caller with a session.
pub async fn me(core: &Core, actor: &Actor) -> Result<Me> {
    Ok(Me { preferences: own(core, actor).await?.effective(), ..actor.me() })
}

/// Anybody may choose their own, with no permission.
pub async fn choose_own(core: &Core, actor: &Actor, changes: PreferenceChanges) -> Result<Me> {
    let mut tx = core.write_pool.begin().await?;
    let sources = choose(&mut tx, core, actor, actor.id(), changes).await?;
    tx.commit().await?;
    Ok(Me { preferences: sources.effective(), ..actor.me() })
}

/// Stores a choice. One that is made for somebody else is audited.
pub(crate) async fn choose(
    connection: &mut PgConnection,
    core: &Core,
    actor: &Actor,
    user: UserId,
    PreferenceChanges { locale, time_zone }: PreferenceChanges,
) -> Result<LocaleSources> {
    let mut problems = Problems::default();
    let mut read = |path, given: Option<Option<String>>, parse: fn(&str) -> Result<String, Message>| {
        given
            .map(|text| text.filter(|text| !text.trim().is_empty()).and_then(|text| problems.check(path, parse(&text))))
    };
    let tag = read("locale", locale, negotiation::parse_tag);
    let zone = read("timeZone", time_zone, negotiation::parse_time_zone);
    problems.finish()?;
    let before = load(&mut *connection, user).await?;
    let (tag, zone) = (tag.filter(|tag| *tag != before.chosen_tag), zone.filter(|zone| *zone != before.chosen_zone));
    if tag.is_none() && zone.is_none() {
        return Ok(before);
    }
    if user != actor.id() {
        let fields =
            tag.iter().map(|_| "locale".to_owned()).chain(zone.iter().map(|_| "timeZone".to_owned())).collect();
        audit::record(&mut *connection, core.now(), Event::UserUpdated { fields }.by(actor.id()).about(user)).await?;
    }
    let saved = sqlx::query_scalar!(
        r#"INSERT INTO user_locales (user_id, chosen_tag, chosen_zone) VALUES ($1, $3, $5)
           ON CONFLICT (user_id) DO UPDATE SET
               chosen_tag = CASE WHEN $2 THEN $3 ELSE user_locales.chosen_tag END,
               chosen_zone = CASE WHEN $4 THEN $5 ELSE user_locales.chosen_zone END
           RETURNING to_json(user_locales) AS "sources!: Json<LocaleSources>""#,
        user.0,
        tag.is_some(),
        tag.flatten(),
        zone.is_some(),
        zone.flatten(),
    );
    Ok(saved.fetch_one(connection).await?.0)
}

/// Stores what a sign-in provider or a SCIM client says. A value that cannot be read counts as none, because it must
/// not keep a person out. Null clears a value, and one that is left out stays.
pub(crate) async fn take_from_directory(
    connection: &mut PgConnection,
    user: UserId,
    before: &LocaleSources,
    PreferenceChanges { locale, time_zone }: PreferenceChanges,
) -> Result<()> {
    let tag = locale.map_or(before.directory_tag.clone(), |text| negotiation::best_tag(&text?));
    let zone = time_zone.map_or(before.directory_zone.clone(), |text| negotiation::parse_time_zone(&text?).ok());
    if (&tag, &zone) != (&before.directory_tag, &before.directory_zone) {
        let save = sqlx::query!(
            "INSERT INTO user_locales (user_id, directory_tag, directory_zone) VALUES ($1, $2, $3)
             ON CONFLICT (user_id) DO UPDATE SET directory_tag = $2, directory_zone = $3",
            user.0,
            tag,
            zone,
        );
        save.execute(connection).await?;
    }
    Ok(())
}

/// Remembers the language and the time zone of a signed-in person's browser, so that their mail can use them too.
pub async fn note_browser(core: &Core, actor: &mut Actor, browser: Preferences) {
    let Some(known) = &mut actor.locales else { return };
    let tag = browser.locale.or_else(|| known.browser_tag.clone());
    let zone = browser.time_zone.or_else(|| known.browser_zone.clone());
    if (&tag, &zone) == (&known.browser_tag, &known.browser_zone) {
        return;
    }
    (known.browser_tag, known.browser_zone) = (tag.clone(), zone.clone());
    actor.locale = known.locale(core);
    let save = sqlx::query!(
        "INSERT INTO user_locales (user_id, browser_tag, browser_zone) VALUES ($1, $2, $3)
         ON CONFLICT (user_id) DO UPDATE SET browser_tag = $2, browser_zone = $3",
        actor.id().0,
        tag,
        zone,
    );
    // The page is worth more than the note, which the next page makes again.
    if let Err(error) = save.execute(&core.pool).await {
        tracing::warn!(%error, "a browser's language was not stored");
    }
}

/// The tags under which SQL's `translated` looks for this reader's texts, best first.
pub(crate) fn languages_of(locale: &Locale) -> Vec<String> {
    locale.fallbacks().map(str::to_owned).collect()
}
