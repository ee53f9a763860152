package io.firesteel.internal;

import org.apache.spark.sql.execution.datasources.FileFormat;

/**
 * Spark's {@code FileFormat}. Not part of the API.
 *
 * <p>It is Java because a Scala class would copy the trait's every signature, and those change
 * between releases of Spark.
 */
public abstract class SparkFileFormat implements FileFormat {}
