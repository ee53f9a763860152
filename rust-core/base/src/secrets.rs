//! The settings by which Spark hides a store's keys in plans, in its UI and in its event log.

/// Spark's own patterns have S3's three keys, and miss Azure's and Google's.
const OPTION_NAMES: &str =
    "secret|password|token|credential|(?:access|account|private|encryption)[._-]?key|[.]sas[.]";

/// Each setting, and a regular expression that its value must match too.
pub fn redactions() -> [(&'static str, String); 2] {
    // Spark Connect records a request as the text of its protobuf message.
    let in_request =
        format!(r#"key: "[^"]*(?i:{OPTION_NAMES})[^"]*"\s*value: "(?:[^"\\]|\\.)*+"?"#);
    // A statement of SQL is recorded as it was written.
    let in_statement =
        format!(r#"fs[.][\w.-]*(?i:{OPTION_NAMES})[\w.-]*[\\`'"]*[\s=]+\\?['"][^'"]*"#);
    [
        ("spark.sql.redaction.options.regex", format!("(?i:{OPTION_NAMES})")),
        ("spark.sql.redaction.string.regex", format!("{in_request}|{in_statement}")),
    ]
}
