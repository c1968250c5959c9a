<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.pacsim</groupId>
    <artifactId>pacsim-parent</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>
  <artifactId>pacsim-api</artifactId>
  <description>The interfaces that plug-ins implement: pacsim's whole public Java API.</description>
</project>
