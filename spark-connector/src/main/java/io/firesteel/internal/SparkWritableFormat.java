package io.firesteel.internal;

import org.apache.spark.sql.sources.CreatableRelationProvider;

/** Adds {@code save()}. Not part of the API, and Java for the same reason as its parent. */
public abstract class SparkWritableFormat extends SparkFileFormat
    implements CreatableRelationProvider {}
