/** What stands for null in the name of one of Hive's `NAME=VALUE` folders. */
export const NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__";
