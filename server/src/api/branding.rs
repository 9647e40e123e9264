//! REST routes for branding.

use axum::extract::State;
use countersign_core::{Core, Error, branding};
use countersign_domain::{
    branding::{Branding, BrandingSettings},
    ids::OrganizationId,
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer,
    extract::{Query, Replaceable, Replacement},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new().routes(routes!(get_branding, replace_branding))
}

/// Unknown parameters are refused, because with a misspelt one a `PUT` would replace the installation's branding.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Owner {
    /// Without it, the caller's own organization, or the installation if they have none.
    organization_id: Option<OrganizationId>,
}

impl Replaceable for BrandingSettings {
    const READ_ONLY_KEYS: &'static [&'static str] = &["fallback", "effective"];
}

/// The name, accent colour, logo and footer of the installation or of an organization.
#[utoipa::path(
    get, path = "/branding", tag = "Organizations",
    params(Owner), responses((status = 200, body = Branding))
)]
async fn get_branding(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(owner): Query<Owner>,
) -> Answer<Branding> {
    ok(branding::get(&core, &actor, owner.organization_id).await)
}

/// Replaces a branding. What is left out falls back.
#[utoipa::path(
    put, path = "/branding", tag = "Organizations",
    params(Owner), request_body = BrandingSettings, responses((status = 200, body = Branding))
)]
async fn replace_branding(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(owner): Query<Owner>,
    Replacement(mut settings): Replacement<BrandingSettings>,
) -> Answer<Branding> {
    if owner.organization_id.zip(settings.organization_id).is_some_and(|(in_query, in_body)| in_query != in_body) {
        return Err(Error::invalid("organizationId", "The query and the body name different organizations.").into());
    }
    settings.organization_id = settings.organization_id.or(owner.organization_id);
    ok(branding::set(&core, &actor, &settings).await)
}
