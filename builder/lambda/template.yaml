AWSTemplateFormatVersion: '2010-09-09'
Transform: AWS::Serverless-2016-10-31
Description: Runs the tasks of build-static-index --use-lambda for one root.

Parameters:
  Bucket:
    Type: String
    Description: The bucket of the root.
    AllowedPattern: '[a-z0-9][a-z0-9.-]+'
  RootPath:
    Type: String
    Default: ''
    Description: The root's path in the bucket, ending in a slash, such as portal/. Empty for the whole bucket.
    AllowedPattern: '([^/*?$][^*?$]*/)?'
  MemoryMegabytes:
    Type: Number
    Default: 2048
    MinValue: 1024
    MaxValue: 10240
    Description: Lambda gives CPU in proportion to memory.

Resources:
  TaskFunction:
    Type: AWS::Serverless::Function
    Properties:
      # A folder with node_modules, and an index.mjs that re-exports the handler of static-bioindex/lambda.
      CodeUri: function/
      Handler: index.handler
      Runtime: nodejs24.x
      Architectures: [arm64]
      MemorySize: !Ref MemoryMegabytes
      Timeout: 900
      Role: !GetAtt TaskRole.Arn
      LoggingConfig:
        LogGroup: !Ref TaskLogs

  TaskLogs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      RetentionInDays: 30

  TaskRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Principal:
              Service: lambda.amazonaws.com
            Action: sts:AssumeRole
      Policies:
        - PolicyName: tasks
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: s3:GetObject
                Resource: !Sub arn:${AWS::Partition}:s3:::${Bucket}/${RootPath}*
              # Without this S3 answers 403 for a missing file, and the builder could not tell that work was lost.
              - Effect: Allow
                Action: s3:ListBucket
                Resource: !Sub arn:${AWS::Partition}:s3:::${Bucket}
              - Effect: Allow
                Action: [s3:PutObject, s3:AbortMultipartUpload]
                Resource: !Sub arn:${AWS::Partition}:s3:::${Bucket}/${RootPath}_index/*
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt TaskLogs.Arn

Outputs:
  FunctionArn:
    Description: The value for BIOINDEX_LAMBDA_FUNCTION.
    Value: !GetAtt TaskFunction.Arn
