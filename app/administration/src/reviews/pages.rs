//! Access reviews: setting one up, and deciding on its members.

#[cfg(feature = "ssr")]
use countersign_core::{Error, groups, reviews};
use countersign_domain::{
    Timestamp,
    choices::ChoiceList,
    ids::{ReviewId, UserId},
    paging::{Listing, Page, TimeOrder},
    reviews::{Review, ReviewChoice, ReviewItem, ReviewOutcome, ReviewStatus, Reviewers},
};
#[cfg(feature = "ssr")]
use countersign_domain::{
    paging::Paging,
    reviews::{NewReview, ReviewDecision},
};
use countersign_ui::{
    self as ui, Icon, PageTitle,
    call::{CallError, JsonCall},
    forms::action,
    language::{VIEW, t, with_views},
    tr,
};
#[cfg(feature = "ssr")]
use countersign_ui::{call::serve, forms::handler::*};
use leptos::prelude::*;

use super::list::list;

pub(super) const PATH: &str = "/reviews";

/// The reviews, the keys and names of the first groups that the caller may start one for, and the time now.
type Reviews = (Listing<Review>, Vec<(String, String)>, Timestamp);

#[server(prefix = "/fn", endpoint = "list_reviews", protocol = JsonCall)]
async fn list_reviews(
    cursor: Option<String>,
    q: Option<String>,
    status: Option<ReviewStatus>,
    #[server(default)] order: TimeOrder,
) -> Result<Reviews, CallError> {
    let (query, paging) = (q.unwrap_or_default(), Paging { limit: None, cursor });
    serve(async |core, actor| {
        let groups =
            groups::managed_by(&core, &actor).await?.into_iter().map(|group| (group.key, group.name)).collect();
        Ok((reviews::listing(&core, &actor, &query, status, order, &paging).await?, groups, core.now()))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "load_review", protocol = JsonCall)]
async fn load_review(id: ReviewId, cursor: Option<String>) -> Result<(Review, Page<ReviewItem>, Timestamp), CallError> {
    serve(async |core, actor| {
        let items = reviews::items(&core, &actor, id, &Paging { limit: None, cursor }).await?;
        Ok((reviews::get(&core, &actor, id).await?, items, core.now()))
    })
    .await
}

#[action(create_review)]
struct CreateReview {
    group: Option<String>,
    reviewers: Reviewers,
    due_in: Option<String>,
    when_undecided: ReviewChoice,
    cron: Option<String>,
    time_zone: Option<String>,
}

#[cfg(feature = "ssr")]
async fn create_review(core: &Core, actor: &Actor, form: Form<CreateReview>) -> ActionResult {
    let CreateReview { group, reviewers, due_in, when_undecided, cron, time_zone } = form.into_input();
    let group = group.ok_or_else(|| Error::invalid(CreateReview::GROUP, t!("review-choose-a-group")))?;
    let new = NewReview { group: group.trim().into(), reviewers, due_in, when_undecided, cron, time_zone };
    Ok(Outcome::saved(format!("{PATH}/{}", reviews::create(core, actor, &new).await?.id)))
}

#[action(cancel_review)]
struct CancelReview {
    #[hidden]
    id: ReviewId,
}

#[cfg(feature = "ssr")]
async fn cancel_review(core: &Core, actor: &Actor, form: Form<CancelReview>) -> ActionResult {
    Ok(Outcome::saved(format!("{PATH}/{}", reviews::cancel(core, actor, form.id).await?.id)))
}

#[action(keep_reviewed_member)]
struct KeepReviewedMember {
    #[hidden]
    review: ReviewId,
    #[hidden]
    user: UserId,
}

#[cfg(feature = "ssr")]
async fn keep_reviewed_member(core: &Core, actor: &Actor, form: Form<KeepReviewedMember>) -> ActionResult {
    let decision = ReviewDecision { decision: ReviewChoice::Keep, comment: Some(String::new()) };
    reviews::decide(core, actor, form.review, form.user, &decision).await?;
    Ok(Outcome::Refresh)
}

#[action(remove_reviewed_member)]
struct RemoveReviewedMember {
    #[hidden]
    review: ReviewId,
    #[hidden]
    user: UserId,
    comment: String,
}

#[cfg(feature = "ssr")]
async fn remove_reviewed_member(core: &Core, actor: &Actor, form: Form<RemoveReviewedMember>) -> ActionResult {
    let decision = ReviewDecision { decision: ReviewChoice::Remove, comment: Some(form.comment.clone()) };
    reviews::decide(core, actor, form.review, form.user, &decision).await?;
    Ok(Outcome::Refresh)
}

pub(super) fn state(review: &Review, now: Timestamp) -> AnyView {
    match review.status {
        ReviewStatus::Scheduled => {
            let text = with_views(t!("review-opens", when = VIEW), vec![ui::when(review.opens_at, now)]);
            view! { <span class="pill neutral">{text}</span> }.into_any()
        }
        ReviewStatus::Open => {
            let text = with_views(t!("review-due", when = VIEW), vec![ui::when(review.due_at, now)]);
            view! { <span class="pill">{text}</span> }.into_any()
        }
        ReviewStatus::Closed => ui::pill(tr!("review-closed"), "good"),
        ReviewStatus::Cancelled => ui::pill(tr!("review-cancelled"), "neutral"),
    }
}

pub(super) fn progress(review: &Review) -> String {
    match (review.status, &review.cron) {
        (ReviewStatus::Scheduled, Some(cron)) => tr!("review-repeats", cron, zone = &review.time_zone),
        _ => tr!("review-progress", members = review.members, undecided = review.undecided, removed = review.removed),
    }
}

#[component]
pub fn ReviewsPage() -> impl IntoView {
    let [cursor, group, words, status, sort] = ["cursor", "group", "q", "status", "sort"].map(ui::query_value);
    let order = move || sort.get().and_then(|word| TimeOrder::from_word(&word)).unwrap_or_default();
    let key =
        move || (cursor.get(), words.get(), status.get().and_then(|word| ReviewStatus::from_word(&word)), order());
    let content = move |(listing, groups, now): Reviews| {
        ((!groups.is_empty()).then(|| starting(groups, group.get_untracked())), list(listing, now)).into_any()
    };
    view! {
        <PageTitle text=tr!("nav-reviews") />
        <div class="page wide">
            <h1>{tr!("nav-reviews")}</h1>
            {ui::page(key, |(cursor, words, status, order)| list_reviews(cursor, words, status, order), content)}
        </div>
    }
}

fn starting(groups: Vec<(String, String)>, chosen: Option<String>) -> AnyView {
    let inputs = CreateReview::form();
    let (own_manager, group_managers) = (tr!("review-own-manager"), tr!("review-group-managers"));
    let reviewers = [("manager", own_manager.as_str()), ("group_managers", &group_managers)];
    let form = inputs.form(
        tr!("review-start"),
        vec![
            inputs.choose_or_search(
                &inputs.control(CreateReview::GROUP, &tr!("review-group"), true, ""),
                None,
                (groups, ChoiceList::ManagedGroups),
                chosen.clone(),
            ),
            inputs.select(
                &inputs.control(CreateReview::REVIEWERS, &tr!("review-who-decides"), true, ""),
                &reviewers,
                "manager",
            ),
            inputs.required(CreateReview::DUE_IN, &tr!("review-time-limit"), "14d", ""),
            inputs.select(
                &inputs.control(CreateReview::WHEN_UNDECIDED, &tr!("review-if-undecided"), true, ""),
                &[("keep", &tr!("review-member-stays")), ("remove", &tr!("review-member-goes"))],
                "keep",
            ),
            inputs.optional(CreateReview::CRON, &tr!("review-repeat"), "", &tr!("review-repeat-help")),
            inputs.optional(CreateReview::TIME_ZONE, &tr!("review-time-zone"), "", &tr!("review-time-zone-help")),
        ],
    );
    if chosen.is_some() {
        view! { <div class="panel">{form}</div> }.into_any()
    } else {
        inputs.folded(tr!("review-new"), form)
    }
}

#[component]
pub fn ReviewPage() -> impl IntoView {
    let (id, cursor) = (ui::path_id(), ui::query_value("cursor"));
    ui::page(
        move || (id(), cursor.get()),
        async |(id, cursor): (Result<ReviewId, CallError>, _)| load_review(id?, cursor).await,
        content,
    )
}

fn content((review, items, now): (Review, Page<ReviewItem>, Timestamp)) -> AnyView {
    let (id, is_under_way) = (review.id, matches!(review.status, ReviewStatus::Scheduled | ReviewStatus::Open));
    let consequence = if review.status == ReviewStatus::Scheduled {
        tr!("review-cancel-scheduled")
    } else {
        tr!("review-cancel-open")
    };
    let managing = review.may_manage.then(|| {
        let cancelling = is_under_way.then(|| {
            CancelReview::form(id).confirmed(&tr!("review-cancel"), &consequence, &tr!("review-cancel-confirm"))
        });
        view! {
            <div class="folds">
                <a class="button" rel="external" href=format!("/api/reviews/{id}/export")>{tr!("review-export")}</a>
                {cancelling}
            </div>
        }
    });
    let lead = tr!("review-lead", name = &review.created_by_name, undecided = review.when_undecided.as_str());
    let heading = tr!("review-heading", group = &review.group.name);
    view! {
        <PageTitle text=tr!("review-title", group = &review.group.name) />
        <div class="page narrow">
            <a class="back" href=PATH>{Icon::Back.view()} {tr!("nav-reviews")}</a>
            <div class="heading"><h1>{heading}</h1>{state(&review, now)}</div>
            <p class="lead">{lead}</p>
            {review.group_deleted.then(|| view! { <p class="notice">{tr!("review-group-deleted")}</p> })}
            <p class="help" role="status">{progress(&review)}</p>
            {ui::rows(items.items.into_iter().map(|item| member(id, review.status == ReviewStatus::Open, item, now)))}
            {ui::pager(&format!("{PATH}/{id}"), &[], items.next_cursor.as_deref())}
            {managing}
        </div>
    }
    .into_any()
}

fn member(review: ReviewId, is_open: bool, item: ReviewItem, now: Timestamp) -> AnyView {
    let end = match item.outcome {
        Some(ReviewOutcome::Removed) => ui::pill(tr!("review-removed"), "bad"),
        Some(ReviewOutcome::Left) => ui::pill(tr!("review-left"), "neutral"),
        Some(ReviewOutcome::Kept) => ui::pill(tr!("review-kept"), "good"),
        Some(ReviewOutcome::GrantedAgain) => ui::pill(tr!("review-granted-again"), "good"),
        None if item.may_decide => {
            let removing = RemoveReviewedMember::form(review, item.user_id);
            let why = removing.form(
                tr!("review-remove-confirm"),
                vec![removing.optional(RemoveReviewedMember::COMMENT, &tr!("review-why"), "", &tr!("review-why-help"))],
            );
            (
                KeepReviewedMember::form(review, item.user_id).button(tr!("review-keep"), &item.display_name),
                removing.folded(tr!("review-remove"), why),
            )
                .into_any()
        }
        None => ui::pill(tr!("review-undecided"), "neutral"),
    };
    let decided = item
        .decision
        .map(|_| item.decided_by_name.map_or_else(|| tr!("review-timed-out"), |name| tr!("review-decided-by", name)));
    let remark = match item.outcome {
        Some(ReviewOutcome::Kept | ReviewOutcome::GrantedAgain) if !item.is_member => Some(tr!("review-left-since")),
        None if is_open && !item.has_reviewer => Some(tr!("review-no-reviewer")),
        _ => None,
    };
    let joined = with_views(t!("review-joined", when = VIEW), vec![ui::ago(item.member_since, now)]);
    let renewed =
        item.granted_again_at.map(|at| with_views(t!("review-granted-again-at", when = VIEW), vec![ui::ago(at, now)]));
    let facts = [joined].into_iter().chain(renewed).chain(decided.into_iter().chain(remark).map(IntoAny::into_any));
    view! {
        <li>
            <div>
                <strong>{ui::person_name(item.display_name, item.active)}</strong>
                <p>{item.email} {facts.map(|fact| (" · ", fact)).collect_view()}</p>
                {item.comment.map(|why| view! { <p>{why}</p> })}
            </div>
            {end}
        </li>
    }
    .into_any()
}
