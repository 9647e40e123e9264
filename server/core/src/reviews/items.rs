//! The members under review: deciding on each, and the evidence.

use countersign_domain::{
    Timestamp,
    audit::Event,
    i18n::t,
    ids::{ReviewId, UserId},
    paging::{Page, Paging},
    people::Permission,
    problem::{ErrorCode, Failure},
    reviews::{Review, ReviewChoice, ReviewDecision, ReviewItem, ReviewOutcome, ReviewStatus},
    text,
};
use uuid::Uuid;

use super::{comments::SealedComment, rounds};
use crate::{
    Actor, Core, Error, Result,
    approvals::MAX_BADGE_COUNT,
    audit,
    groups::IsMember,
    infra::{database::Db, paging::PageRequest, spreadsheet},
};

/// Lists the members under review by name: all for those who manage the review, and otherwise the caller's own.
pub async fn items(core: &Core, actor: &Actor, id: ReviewId, paging: &Paging) -> Result<Page<ReviewItem>> {
    let (review, window) = (super::get(core, actor, id).await?, PageRequest::<(String, Uuid)>::new(paging)?);
    let found =
        select(core, actor, &review, None, window.after.clone().unwrap_or_default(), window.rows_to_fetch()).await?;
    Ok(window.page(found, |(name, item)| (name.clone(), item.user_id.0), |(_, item)| item))
}

async fn select(
    core: &Core,
    actor: &Actor,
    review: &Review,
    only: Option<UserId>,
    after: (String, Uuid),
    limit: i64,
) -> Result<Vec<(String, ReviewItem)>> {
    let rows = sqlx::query!(
        r#"SELECT item.user_id, member.display_name, member.sort_name, member.email, member.active, member_since, decision, decided_at,
               comment_id, sealed_comment, result, is_member AS "is_member!", decider.display_name AS "decided_by_name?",
               is_asked AS "is_asked!",
               EXISTS (SELECT FROM review_seats WHERE (review_id, user_id) = ($1, item.user_id) OFFSET 0) AS "has_reviewer!",
               (SELECT max(granted_at) FROM grants WHERE (group_id, user_id) = ($8, item.user_id) AND granted_at > $9)
                   AS granted_again_at
           FROM review_items item JOIN review_results USING (review_id, user_id)
           JOIN users member ON member.id = user_id LEFT JOIN users decider ON decider.id = item.decided_by,
           LATERAL (
               SELECT item.user_id IN (SELECT user_id FROM review_seats WHERE review_id = $1 AND reviewer_id = $2)
           ) _ (is_asked)
           WHERE review_id = $1 AND ($3 OR is_asked OR item.decided_by = $2) AND ($4::uuid IS NULL OR user_id = $4)
               AND (member.sort_name, user_id) > ($5, $6)
           ORDER BY member.sort_name, user_id LIMIT $7"#,
        review.id.0,
        actor.id().0,
        review.may_manage,
        only.map(|id| id.0),
        after.0,
        after.1,
        limit,
        review.group.id.0,
        review.opens_at,
    );
    let is_open = review.status == ReviewStatus::Open && actor.has(Permission::ApprovalDecide);
    let items = rows.fetch_all(&core.pool).await?.into_iter().map(|row| {
        let comment = row.comment_id.zip(row.sealed_comment).map(|(id, sealed)| SealedComment { id, sealed });
        let item = ReviewItem {
            may_decide: is_open
                && row.result.is_none()
                && row.user_id != actor.id().0
                && (row.is_asked || review.may_manage),
            user_id: UserId(row.user_id),
            display_name: row.display_name,
            email: row.email,
            active: row.active,
            member_since: row.member_since,
            granted_again_at: row.granted_again_at.filter(|_| review.status == ReviewStatus::Open),
            is_member: row.is_member,
            has_reviewer: row.has_reviewer,
            outcome: row.result.as_deref().and_then(ReviewOutcome::from_word),
            decision: row.decision.as_deref().and_then(ReviewChoice::from_word),
            decided_by_name: row.decided_by_name,
            decided_at: row.decided_at,
            comment: comment.map(|comment| comment.open(&core.settings.keys)).transpose()?,
        };
        Ok((row.sort_name, item))
    });
    items.collect()
}

/// How many members wait for the caller's decision, up to [`MAX_BADGE_COUNT`].
pub async fn waiting(core: &Core, actor: &Actor) -> Result<i64> {
    let count = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM (
               SELECT FROM review_seats JOIN review_results USING (review_id, user_id)
               WHERE reviewer_id = $1 AND result IS NULL LIMIT $2
           ) waiting"#,
        actor.id().0,
        MAX_BADGE_COUNT,
    );
    Ok(count.fetch_one(&core.pool).await?)
}

/// Records a reviewer's decision. A removal takes effect at once, and someone who has left cannot be kept.
pub async fn decide(core: &Core, actor: &Actor, id: ReviewId, user: UserId, input: &ReviewDecision) -> Result<()> {
    let review = super::get(core, actor, id).await?;
    actor.require(Permission::ApprovalDecide)?;
    if user == actor.id() {
        return Err(Error::Refused(Failure::new(403, ErrorCode::SelfApprovalForbidden, t!("refusal-own-access"))));
    }
    let comment = text::paragraphs(input.comment.as_deref().unwrap_or_default(), 2_000)
        .map_err(|message| Error::invalid("comment", message))?;
    let (_, item) = select(core, actor, &review, Some(user), Default::default(), 1)
        .await?
        .pop()
        .ok_or_else(|| Error::not_found("member"))?;
    let comment = (!comment.is_empty()).then(|| SealedComment::new(&core.settings.keys, &comment)).transpose()?;
    let (group, mut tx) = (review.group.id, core.write_pool.begin().await?);
    let has_left = !Db::Connection(&mut tx).ask(IsMember(group, user)).await?;
    let decided = sqlx::query!(
        "WITH review AS (SELECT id FROM reviews WHERE id = $1 AND status = 'open' FOR NO KEY UPDATE)
         UPDATE review_items SET decision = $3, decided_by = $4, decided_at = $5, comment_id = $6, sealed_comment = $7,
             outcome = $8
         FROM review WHERE review_id = id AND user_id = $2 AND decision IS NULL",
        id.0,
        user.0,
        input.decision.as_str(),
        actor.id().0,
        core.now(),
        comment.as_ref().map(|comment| comment.id),
        comment.as_ref().map(|comment| &comment.sealed[..]),
        has_left.then_some(ReviewOutcome::Left.as_str()),
    );
    if decided.execute(&mut *tx).await?.rows_affected() == 0 {
        return Err(Error::conflict(ErrorCode::AlreadyDecided, t!("refusal-review-decided")));
    }
    if has_left && input.decision == ReviewChoice::Keep {
        let message = t!("refusal-no-longer-member", person = item.display_name, group = review.group.name);
        return Err(Error::conflict(ErrorCode::NotAMember, message));
    }
    audit::record(
        &mut *tx,
        core.now(),
        Event::ReviewDecided { review: id, group, decision: input.decision }.by(actor.id()).about(user),
    )
    .await?;
    if input.decision == ReviewChoice::Remove {
        rounds::remove(core, &mut tx, group, &[user.0], None, Some(actor.id())).await?;
    }
    rounds::advance(core, &mut tx, id).await?;
    Ok(tx.commit().await?)
}

/// Exports a review's decisions as CSV, as evidence for auditors.
pub async fn export_csv(core: &Core, actor: &Actor, id: ReviewId) -> Result<Vec<u8>> {
    let review = super::managed(core, actor, id).await?;
    let time = |at: Timestamp| at.format("%Y-%m-%d %H:%M:%S").to_string();
    let row = |(_, item): (String, ReviewItem)| {
        [
            id.to_string(),
            review.group.name.clone(),
            time(review.opens_at),
            item.display_name,
            item.email,
            time(item.member_since),
            item.decision.map_or("undecided", ReviewChoice::as_str).into(),
            item.decided_by_name.or(item.decision.map(|_| "Nobody: the time ran out".into())).unwrap_or_default(),
            item.decided_at.map(time).unwrap_or_default(),
            item.comment.unwrap_or_default(),
            item.outcome.map(ReviewOutcome::in_words).unwrap_or_default().into(),
        ]
    };
    let all = select(core, actor, &review, None, Default::default(), i64::MAX).await?;
    audit::record_in(
        &core.pool,
        core.now(),
        review.group.organization_id,
        Event::ReviewExported { review: id }.by(actor.id()),
    )
    .await?;
    let names = [
        "Review",
        "Group",
        "Opened (UTC)",
        "Member",
        "Address",
        "Member since (UTC)",
        "Decision",
        "Decided by",
        "Decided (UTC)",
        "Comment",
        "Outcome",
    ];
    Ok([spreadsheet::heading(names)?, spreadsheet::rows(all.into_iter().map(row))?].concat())
}
