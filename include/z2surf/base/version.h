/* Which program this is. */
#pragma once

/* The release, such as "1.0.0". */
const char *version_number(void);

/* The git commit of the source, with "-dirty" after it if files were changed, or "unknown". */
const char *version_commit(void);
