#include "select.h"

static void add_condition(struct gzs_where *where)
{
	const enum gzs_status status = gzs_where_add(where, cli.argument);
	if (status == GZS_BAD_ARGUMENT)
		cli_usage_error("--where takes COLUMN OP VALUE, with OP one of = != < <= > >= ~, not '%s'",
				cli.argument);
	if (status != GZS_OK)
		cli_fail("%s", gzs_status_text(status));
}

bool cli_select_option(struct gzs_selection *selection, int key)
{
	if (key == 'W')
		add_condition(&selection->where);
	else if (key != 's' && key != 'e')
		return false;
	else if (!gzs_time_bound_parse(cli.argument, key == 's' ? &selection->from : &selection->to))
		cli_usage_error("--%s takes a date such as 2024-01-31 or 2024-01-31T09:30+01:00, or a number, not '%s'",
				cli.option_name, cli.argument);
	return true;
}
