package io.firesteel.internal;

import org.apache.spark.sql.sources.CreatableRelationProvider;
import org.apache.spark.sql.types.DataType;

/**
 * A {@code save()} that checks the types itself. Not part of the API.
 *
 * <p>It is Java because only Spark 4 has the method, and Scala would need to know which.
 */
public interface SavesAnyType extends CreatableRelationProvider {
  default boolean supportsDataType(DataType kind) {
    return true;
  }
}
