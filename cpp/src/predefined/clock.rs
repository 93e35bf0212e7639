//! The texts of `__DATE__`, `__TIME__` and `__TIMESTAMP__`.

use std::sync::OnceLock;
use std::time::{SystemTime, UNIX_EPOCH};

const DAYS: [&str; 7] = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// The last second of the year 9999.
const LATEST_EPOCH: i64 = 253_402_300_799;

/// A date and a time of day.
pub(crate) struct Moment(libc::tm);

/// When the translation began, or what `SOURCE_DATE_EPOCH` says instead.
pub(crate) fn translation_time() -> Result<Moment, &'static str> {
    static START: OnceLock<u64> = OnceLock::new();
    let Some(epoch) = std::env::var_os("SOURCE_DATE_EPOCH") else {
        let now = START.get_or_init(|| SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs());
        return Ok(Moment::local(*now as i64));
    };
    let seconds = epoch.to_str().and_then(|text| text.parse().ok()).filter(|value| (0..=LATEST_EPOCH).contains(value));
    let seconds = seconds.ok_or("environment variable SOURCE_DATE_EPOCH must be an integer from 0 to 253402300799")?;
    Ok(Moment::convert(seconds, libc::gmtime_r))
}

impl Moment {
    /// `seconds` since 1970, in the user's time zone.
    pub fn local(seconds: i64) -> Moment {
        Moment::convert(seconds, libc::localtime_r)
    }

    fn convert(
        seconds: i64,
        split: unsafe extern "C" fn(*const libc::time_t, *mut libc::tm) -> *mut libc::tm,
    ) -> Moment {
        // SAFETY: all zeros is a valid `tm`, and both conversion functions only read the first pointer and write the second.
        unsafe {
            let mut fields = std::mem::zeroed();
            split(&(seconds as libc::time_t), &mut fields);
            Moment(fields)
        }
    }

    pub fn date(&self) -> String {
        format!("{} {}", self.month_and_day(), self.0.tm_year + 1900)
    }

    pub fn time(&self) -> String {
        format!("{:02}:{:02}:{:02}", self.0.tm_hour, self.0.tm_min, self.0.tm_sec)
    }

    pub fn timestamp(&self) -> String {
        format!("{} {} {} {}", DAYS[self.0.tm_wday as usize], self.month_and_day(), self.time(), self.0.tm_year + 1900)
    }

    fn month_and_day(&self) -> String {
        format!("{} {:2}", MONTHS[self.0.tm_mon as usize], self.0.tm_mday)
    }
}
