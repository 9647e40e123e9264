//! Access reviews: setting one up, and deciding on its members.

#[cfg(feature = "ssr")]
use countersign_core::{Error, groups, reviews};
use countersign_domain::{
    Timestamp,
    choices::ChoiceList,
    ids::{ReviewId, UserId},
    paging::Page,
    reviews::{Review, ReviewChoice, ReviewItem, ReviewOutcome, ReviewStatus, Reviewers},
};
#[cfg(feature = "ssr")]
use countersign_domain::{
    paging::Paging,
    reviews::{NewReview, ReviewDecision},
};
use countersign_ui::{
    self as ui, Icon, PageTitle,
    call::{CallError, Client},
    forms::action,
};
#[cfg(feature = "ssr")]
use countersign_ui::{call::serve, forms::handler::*};
use leptos::{prelude::*, server_fn::codec::Json};

const PATH: &str = "/reviews";

/// The reviews, the keys and names of the first groups that the caller may start one for, and the time now.
type Listing = (Page<Review>, Vec<(String, String)>, Timestamp);

#[server(prefix = "/fn", endpoint = "list_reviews", input = Json, client = Client)]
async fn list_reviews(cursor: Option<String>) -> Result<Listing, CallError> {
    serve(async |core, actor| {
        let groups =
            groups::managed_by(&core, &actor).await?.into_iter().map(|group| (group.key, group.name)).collect();
        Ok((reviews::list(&core, &actor, &Paging { limit: None, cursor }).await?, groups, core.now()))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "load_review", input = Json, client = Client)]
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
    let group = group.ok_or_else(|| Error::invalid(CreateReview::GROUP, "Choose a group."))?;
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

fn state(review: &Review, now: Timestamp) -> AnyView {
    match review.status {
        ReviewStatus::Scheduled => {
            view! { <span class="pill neutral">"Opens " {ui::when(review.opens_at, now)}</span> }.into_any()
        }
        ReviewStatus::Open => view! { <span class="pill">"Due " {ui::when(review.due_at, now)}</span> }.into_any(),
        ReviewStatus::Closed => ui::pill("Closed", "good"),
        ReviewStatus::Cancelled => ui::pill("Cancelled", "neutral"),
    }
}

fn progress(review: &Review) -> String {
    match (review.status, &review.cron) {
        (ReviewStatus::Scheduled, Some(cron)) => format!("Repeats at {cron}, {}", review.time_zone),
        _ => format!(
            "{} · {} undecided · {} removed",
            ui::counted(review.members as usize, "member"),
            review.undecided,
            review.removed
        ),
    }
}

#[component]
pub fn ReviewsPage() -> impl IntoView {
    let (cursor, group) = (ui::query_value("cursor"), ui::query_value("group"));
    let content = move |(page, groups, now): Listing| {
        let row = |review: &Review| {
            ui::row(
                Some(format!("{PATH}/{}", review.id)),
                review.group.name.clone(),
                progress(review),
                state(review, now),
            )
        };
        let found = ui::rows(page.items.iter().map(row)).unwrap_or_else(|| {
            ui::empty_state(
                "No reviews yet",
                "A review asks managers who should keep their access. Start one from a group's page.",
            )
        });
        (
            (!groups.is_empty()).then(|| starting(groups, group.get_untracked())),
            found,
            ui::pager(PATH, &[], page.next_cursor.as_deref()),
        )
            .into_any()
    };
    view! {
        <PageTitle text="Reviews" />
        <div class="page"><h1>"Reviews"</h1>{ui::page(move || cursor.get(), list_reviews, content)}</div>
    }
}

fn starting(groups: Vec<(String, String)>, chosen: Option<String>) -> AnyView {
    let inputs = CreateReview::form();
    let reviewers = [("manager", "Each member's own manager"), ("group_managers", "The group's managers")];
    let form = inputs.form(
        "Start",
        vec![
            inputs.choose_or_search(
                &inputs.control(CreateReview::GROUP, "Group", true, ""),
                None,
                (groups, ChoiceList::ManagedGroups),
                chosen.clone(),
            ),
            inputs.select(&inputs.control(CreateReview::REVIEWERS, "Who decides", true, ""), &reviewers, "manager"),
            inputs.required(CreateReview::DUE_IN, "Time limit", "14d", ""),
            inputs.select(
                &inputs.control(CreateReview::WHEN_UNDECIDED, "If nobody decides", true, ""),
                &[("keep", "The member stays"), ("remove", "The member is removed")],
                "keep",
            ),
            inputs.optional(
                CreateReview::CRON,
                "Repeat",
                "",
                "0 8 1 */3 * is the first day of every quarter. Empty means once, now.",
            ),
            inputs.optional(CreateReview::TIME_ZONE, "Time zone", "", "Like Europe/Oslo."),
        ],
    );
    if chosen.is_some() {
        view! { <div class="panel">{form}</div> }.into_any()
    } else {
        inputs.folded("Start a review", form)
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
        "No further round opens."
    } else {
        "What has been decided stays."
    };
    let managing = review.may_manage.then(|| {
        view! {
            <div class="folds">
                <a class="button" rel="external" href=format!("/api/reviews/{id}/export")>"Export the evidence"</a>
                {is_under_way.then(|| {
                    CancelReview::form(id).confirmed("Cancel the review", consequence, "Yes, cancel it")
                })}
            </div>
        }
    });
    let fate = if review.when_undecided == ReviewChoice::Keep {
        "keep their access"
    } else {
        "lose the access that they had when it opened"
    };
    view! {
        <PageTitle text=format!("Review of {}", review.group.name) />
        <div class="page narrow">
            <a class="back" href=PATH>{Icon::Back.view()} "Reviews"</a>
            <div class="heading"><h1>{format!("Who should keep {}?", review.group.name)}</h1>{state(&review, now)}</div>
            <p class="lead">
                {format!(
                    "Asked by {}. Removing takes effect at once, and those on whom nobody decides {fate}.",
                    review.created_by_name
                )}
            </p>
            {review.group_deleted.then(|| view! { <p class="notice">"This group has been deleted."</p> })}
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
        Some(ReviewOutcome::Removed) => ui::pill(ReviewOutcome::Removed.in_words(), "bad"),
        Some(ReviewOutcome::Left) => ui::pill(ReviewOutcome::Left.in_words(), "neutral"),
        Some(outcome) => ui::pill(outcome.in_words(), "good"),
        None if item.may_decide => {
            let removing = RemoveReviewedMember::form(review, item.user_id);
            let why = removing.form(
                "Remove their access",
                vec![removing.optional(RemoveReviewedMember::COMMENT, "Why?", "", "It goes in the evidence.")],
            );
            (
                KeepReviewedMember::form(review, item.user_id).button("Keep", &item.display_name),
                removing.folded("Remove", why),
            )
                .into_any()
        }
        None => ui::pill("Undecided", "neutral"),
    };
    let decided = item.decision.map(|_| {
        format!(" · {}", item.decided_by_name.map_or("The time ran out".into(), |name| format!("Decided by {name}")))
    });
    let remark = match item.outcome {
        Some(ReviewOutcome::Kept | ReviewOutcome::GrantedAgain) if !item.is_member => {
            Some(" · Has left the group since")
        }
        None if is_open && !item.has_reviewer => Some(" · Nobody can be asked. Give the group another manager"),
        _ => None,
    };
    let renewed = item.granted_again_at.map(|at| view! { " · Granted again " {ui::ago(at, now)} });
    view! {
        <li>
            <div>
                <strong>{item.display_name}</strong>
                <p>{item.email} " · Joined " {ui::ago(item.member_since, now)} {renewed} {decided} {remark}</p>
                {item.comment.map(|why| view! { <p>{why}</p> })}
            </div>
            {end}
        </li>
    }
    .into_any()
}
