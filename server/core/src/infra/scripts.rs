//! Runs transform scripts in QuickJS, which has no files, network, timers or modules.

use std::time::{Duration, Instant};

use countersign_domain::Values;
use rquickjs::{CatchResultExt, CaughtError, Context, Ctx, Function, Runtime, function::Constructor};
use serde_json::Value;
use tokio::sync::oneshot;

const TIME_LIMIT: Duration = Duration::from_secs(1);
const MEMORY_LIMIT: usize = 16 << 20;
const SCRIPT_STACK: usize = 1 << 20;
const MAX_RESULT_BYTES: usize = 256 << 10;

const TOO_SLOW: &str = "The script was stopped after 1 s.";

/// Scripts get at most half of the processors, so that ones which never end leave room for everything else.
static SCRIPT_PERMITS: std::sync::LazyLock<tokio::sync::Semaphore> = std::sync::LazyLock::new(|| {
    tokio::sync::Semaphore::new(std::thread::available_parallelism().map_or(1, |count| (count.get() / 2).clamp(1, 4)))
});

/// Runs a script, and returns its result. An error's message is fit to show to users.
pub async fn run(script: &str, variables: &Values) -> Result<Value, String> {
    let (script, variables) = (script.to_owned(), Value::from(variables.clone()).to_string());
    let _turn = SCRIPT_PERMITS.acquire().await;
    let json = isolated(move |context| {
        let returned: rquickjs::Value = compile(&context, &script)?.call((context.json_parse(variables)?,))?;
        context.json_stringify(returned)?.map(|json| json.to_string()).transpose()
    });
    match json.await? {
        None => Ok(Value::Null),
        Some(json) if json.len() > MAX_RESULT_BYTES => Err("The script returned more than 256 KB.".into()),
        Some(json) => {
            serde_json::from_str(&json).map_err(|error| format!("The script's result cannot be stored: {error}."))
        }
    }
}

/// Compiles each script without running it, and gives the error of each that has one.
pub async fn syntax_errors(scripts: Vec<String>) -> Result<Vec<Option<String>>, String> {
    isolated(move |context| {
        Ok(scripts
            .iter()
            .map(|script| compile(&context, script).catch(&context).err().map(|error| explain(&error)))
            .collect())
    })
    .await
}

fn compile<'js>(context: &Ctx<'js>, script: &str) -> rquickjs::Result<Function<'js>> {
    context.globals().get::<_, Constructor>("Function")?.construct(("vars", script))
}

/// Runs `work` in a fresh interpreter on its own thread, so that no script delays a request or sees another's state.
async fn isolated<T: Send + 'static>(
    work: impl FnOnce(Ctx<'_>) -> rquickjs::Result<T> + Send + 'static,
) -> Result<T, String> {
    let (sender, receiver) = oneshot::channel();
    let thread = std::thread::Builder::new().name("script".into()).stack_size(4 * SCRIPT_STACK);
    thread
        .spawn(move || sender.send(limited(work)))
        .map_err(|error| format!("The script could not be started: {error}."))?;
    // The interpreter stops itself on time, unless it is inside one long built-in call.
    match tokio::time::timeout(3 * TIME_LIMIT, receiver).await {
        Ok(Ok(result)) => result,
        Ok(Err(_)) => Err("The script's interpreter failed.".into()),
        Err(_) => Err(TOO_SLOW.into()),
    }
}

fn limited<T>(work: impl FnOnce(Ctx<'_>) -> rquickjs::Result<T>) -> Result<T, String> {
    let runtime = Runtime::new().map_err(|error| error.to_string())?;
    runtime.set_memory_limit(MEMORY_LIMIT);
    runtime.set_max_stack_size(SCRIPT_STACK);
    let context = Context::full(&runtime).map_err(|error| error.to_string())?;
    let deadline = Instant::now() + TIME_LIMIT;
    runtime.set_interrupt_handler(Some(Box::new(move || Instant::now() >= deadline)));
    context.with(|context| {
        work(context.clone())
            .catch(&context)
            .map_err(|error| if Instant::now() >= deadline { TOO_SLOW.into() } else { explain(&error) })
    })
}

fn explain(error: &CaughtError<'_>) -> String {
    let cause = match error {
        CaughtError::Exception(exception) => exception.message().unwrap_or_default(),
        // With no memory left for an error object, QuickJS throws null.
        CaughtError::Value(thrown) if thrown.is_null() => "out of memory".to_owned(),
        CaughtError::Value(thrown) => thrown.get::<rquickjs::Coerced<String>>().map(|text| text.0).unwrap_or_default(),
        CaughtError::Error(error) => error.to_string(),
    };
    if cause == "out of memory" {
        "The script was stopped at 16 MB of memory.".into()
    } else {
        format!("Script error: {cause}")
    }
}
